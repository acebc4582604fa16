"""Turns laser scans and point clouds into tracks. Start reading at `lidar.py`."""
