"""The faults that a scenario can inject: well-formed but wrong reports, and faulty steering."""
