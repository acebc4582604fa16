"""Frames: rigid transforms, a tree of them over time, and the way into the common frame."""
