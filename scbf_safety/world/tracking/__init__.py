"""From reports of obstacles, any of which may be wrong, to an estimate of each body.

`tracker` decides which body a report is of. A `body` holds an `estimate` of its motion, checks its
stated `velocities`, and may turn out to be one of the fleet's own `echoes`.
"""
