"""The `scbf` command."""
