"""`SafetyFilter`: it checks the arguments, runs the look-ahead and the QP, and words the result."""
