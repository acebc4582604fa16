"""Faults that a scenario injects: inputs that are well-formed and wrong, and wayward helms."""
