"""`SafetyFilter`: it checks the arguments, runs the method and the guard, and builds the result."""
