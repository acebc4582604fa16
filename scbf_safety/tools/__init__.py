"""What runs ashore: simulation, replay, reports, calibration and assessment.

The filter node imports none of it.
"""
