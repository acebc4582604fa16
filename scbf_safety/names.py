"""The filter's names in the ROS graph, which launch files need without the rest of the package."""

NODE_NAME = "safety_filter"
STATUS_TOPIC = f"{NODE_NAME}/status"
