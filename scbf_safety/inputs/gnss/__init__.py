"""Turns GNSS fixes, headings and velocities into odometry."""
