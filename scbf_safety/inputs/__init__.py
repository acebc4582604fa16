"""Converts incoming messages to reports in the common frame and on the filter's clock.

The reports go to the picture, which is the filter's world model. `odometry`, `obstacles`,
`planners`, `routes` and `sensors` each handle one kind of message. They share `sources` for stamps
and timeouts, and `frames` for transforms. `nmea/` is used by the separate `nmea` node.
"""
