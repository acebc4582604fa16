"""The tracker: turns reports of obstacles, any of which may be wrong, into discs that cover them.

One source's reports under one id form a track (`source_track`), with its own Kalman filter
(`estimate`) and report intervals (`rhythm`). No track changes another. The `tracker` starts a new
track for a report that is outside all `gates`, and `endings` decides when a track ends. A periodic
`survey` finds tracks that may be of the same body (`companions`), and tracks of the fleet's own
vehicles (`echoes`). `disc` turns a track into the obstacle that is avoided.
"""
