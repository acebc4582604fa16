"""The errors that the package raises on purpose. Each says its cause in one line."""

BAD_INPUT = 2  # the exit status for a bad file or a missing package, which no second try cures


class InputError(ValueError):
    """Something that the caller supplied cannot be used: an argument, a setting or a file."""


class ConfigError(InputError):
    """A setting is missing, unknown, of the wrong type or out of range."""
