"""The interface to ArduPilot over MAVLink, without ROS. Start reading at `bridge.py`.

`vehicle.py` only receives messages, so it works on a log as well as on a live link. All commands to
the autopilot go through `bridge.py`.
"""
