"""The nodes, and the only part of the package that imports rclpy.

`filter_node/` and `nmea_node.py` run aboard, `simulation/` is a tool, and `shared/` serves them
all. The other files start nodes: from a launch file, as child processes, and in this process.
"""
