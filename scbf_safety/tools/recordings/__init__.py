"""Other people's files: bags, AIS logs and traffic situations."""

from scbf_safety.dependencies import borrow_environment

borrow_environment()  # copies of the launch files of 0.1.0 import this part into `ros2` itself
