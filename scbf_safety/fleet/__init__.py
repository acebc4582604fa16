"""Stamped reports in, commands out: all that the node does, without ROS.

The node, the offline simulation and bag replay each drive a `fleet.Fleet`, so the rules for late,
missing and broken inputs are the same in all three.
"""
