"""Read and replay recordings: ROS bags, ArduPilot logs, AIS files and traffic situations."""
