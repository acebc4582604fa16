"""Reads users' files in their many formats and encodings, and writes bags."""
