"""A vehicle's risk in recorded traffic: many encounters, with the filter and without."""
