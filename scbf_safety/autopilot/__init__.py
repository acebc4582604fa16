"""ArduPilot over MAVLink, without ROS. Start reading at `bridge.py`.

`vehicle.py` only listens, so it reads a log as it reads a link. Only `bridge.py` commands.
"""
