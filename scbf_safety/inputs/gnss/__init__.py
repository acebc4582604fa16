"""A GNSS receiver in place of odometry."""
