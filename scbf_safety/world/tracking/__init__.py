"""From reports of obstacles, any of which may be wrong, to discs that cover them all.

Each source's reports under one id make a `source_track`, with its own `estimate` and `rhythm`. No
track ever changes another. The `tracker` starts one for a report that passes no `gates`, and
`endings` says when it is over. A `survey` finds the `companions` that may be of one body, and the
`echoes` of the fleet's own vehicles. A `disc` is what is avoided.
"""
