"""The `predictive` method: committed detours. This is the project's addition, not the paper's.

Every agent holds a plan that it can fly and that is clear of the others' plans. The nominal command
passes for as long as a clear plan follows from it. `decision.py` is the place to start reading.
"""
