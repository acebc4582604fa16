"""The ROS 2 nodes. This is the only part of the package that imports rclpy.

`filter_node/`, `nmea_node.py`, `mavlink_node/` and `recorder/` run aboard. `simulation/` is for
testing, and `shared/` has what several nodes use. The other files start nodes: from a launch file,
as child processes, or in this process.
"""
