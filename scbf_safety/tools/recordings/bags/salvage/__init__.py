"""Readers for what the libraries cannot handle: truncated or damaged files, and huge chunks."""
