"""From messages to reports, in one frame and on one clock."""
