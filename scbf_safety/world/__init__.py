"""The world model: the estimated state of each vehicle, and the tracked obstacles."""
