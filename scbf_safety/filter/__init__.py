"""The mathematics: barriers, switching, the QP and the look-ahead. No ROS and no files."""
