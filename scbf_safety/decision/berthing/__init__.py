"""A slow vehicle in a berth zone, or going alongside, is filtered alone and with smaller limits.

Everybody else takes it for an obstacle, so the smaller limits hold for it alone. `leave.py` says
what one agent may do, `zones.py` where, and `limits.py` how close. `filters.py` runs the filters.
"""
