"""A slow vehicle in a berth zone, or going alongside, is filtered alone and with smaller limits.

The other agents treat it as an obstacle, so the smaller limits apply to it alone. `leave.py`
defines an agent's permission to come close (a `Leave`), `zones.py` says where it applies, and
`limits.py` how close. `filters.py` runs the filters.
"""
