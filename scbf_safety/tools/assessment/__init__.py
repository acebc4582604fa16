"""Measures a vehicle's risk in recorded traffic, over many encounters with and without a filter."""
