"""The three nodes, and the only part of the package that imports rclpy."""
