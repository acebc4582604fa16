"""Offline tools: simulation, replay, reports, calibration and assessment.

The filter node imports none of them.
"""
