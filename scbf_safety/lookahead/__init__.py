"""The `predictive` method: committed detours. This is the project's addition, not the paper's.

Every agent holds a plan that it can fly and that is clear of the others' plans. A step goes through
`observation`, `nominal`, `decision` (which calls `search`) and `commands`, in that order.
"""
