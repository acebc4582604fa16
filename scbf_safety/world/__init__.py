"""From reports to a picture of the world: checked, in one frame and on one clock."""
