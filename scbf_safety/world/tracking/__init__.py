"""From reports of obstacles, any of which may be wrong, to discs that cover them all.

Each source's reports under one id make a `source_track`, with its own `estimate` and `rhythm`. No
track ever changes another. The `tracker` starts and ends them, `companions` finds those that may
be of one body, and `echoes` those that are a vehicle of the fleet. A `disc` is what is avoided.
"""
