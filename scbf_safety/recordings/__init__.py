"""Kept so that copies of released launch files still import. See `tools/recordings/`."""

from scbf_safety.dependencies import borrow_environment

borrow_environment()  # launch files import this in the Python of `ros2`, which lacks pip's packages
