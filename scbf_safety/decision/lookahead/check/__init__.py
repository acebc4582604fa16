"""Check: compare a path with the other paths and with the shore."""
