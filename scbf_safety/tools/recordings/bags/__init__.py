"""ROS bags without ROS: reading them, replaying them through the fleet, and recording new ones."""
