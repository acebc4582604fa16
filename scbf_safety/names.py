"""The filter's names in the ROS graph, which launch files need without the rest of the package."""

NODE_NAME, NMEA_NODE_NAME = "safety_filter", "nmea"
STATUS_TOPIC = f"{NODE_NAME}/status"
