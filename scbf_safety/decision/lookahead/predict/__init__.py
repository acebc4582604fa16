"""Predict: estimate each agent's state, and turn plans and tracks into paths."""
