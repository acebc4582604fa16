"""From messages to reports in one frame and on one clock, which are handed to the picture.

`odometry`, `obstacles`, `planners` and `sensors` each take one kind of message. They share the
`sources`, which keep the time, and the `frames`. `nmea/` feeds a node of its own.
"""
