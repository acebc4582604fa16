"""Converts decisions to the vehicles' form of command, and to messages that explain them."""
