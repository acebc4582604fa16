"""The guard: the final check on every command. docs/guard.md has its theorem and the proof.

It trusts neither the tracker, nor the method that proposes commands, nor the search for ways out.
Read `ways.py`, `tubes.py`, `contact.py` and `gate.py` in that order, and then `checks.py`.
"""
