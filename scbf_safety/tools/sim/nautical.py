"""Constants of the ship that the standard encounter problems assume."""

import math

HALF_MILE = 926.0
SHIP_TURN_RATE = math.radians(0.6)  # a turning circle of 1.2 km across at 12 kn
SHIP_PERIOD = 5.0
