"""From reports to what is believed: each vehicle with its history, and the tracked obstacles."""
