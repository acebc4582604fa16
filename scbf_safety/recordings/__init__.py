"""Only here for copies of released launch files. Recordings are read in `tools/recordings/`."""

from scbf_safety.dependencies import borrow_environment

borrow_environment()  # they import this into the Python of `ros2`, which has nothing from pip
