"""The exceptions that the package raises for bad input. Each message is one line."""

BAD_INPUT = 2  # exit status for a bad file or a missing package, which a restart cannot fix


class InputError(ValueError):
    """An argument, a setting or a file that the caller supplied cannot be used.

    It is a `ValueError`. The message is one line that names what is wrong, such as a body's id and
    the field.
    """


class ConfigError(InputError):
    """A setting is missing, unknown, of the wrong type or out of range.

    It is an `InputError`, and its message names the parameter.
    """
