"""From a decision to the vehicles' own kind of command, and to what explains it."""
