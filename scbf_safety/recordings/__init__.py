"""Only here for copies of released launch files. Recordings are read in `tools/recordings/`."""
