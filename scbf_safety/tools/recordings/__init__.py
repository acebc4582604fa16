"""Other people's files: bags, AIS logs and traffic situations."""
