"""Between what a vehicle really has and what a `Fleet` takes, without ROS.

`adapter.Adapter` wraps a fleet, for the node and for replay alike. `nmea/` feeds a node of its own.
"""
