"""Laser scans and point clouds, from their returns to tracks."""
