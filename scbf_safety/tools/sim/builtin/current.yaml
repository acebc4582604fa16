version: 1
description: >-
  Drift: a current of 40% of the vehicles' speed carries three vehicles toward moored buoys. The
  filter is not given the current, and estimates it from odometry.
duration: 700

filter:
  limits: {turn_rate: 0.3, min_speed: 0.6, max_speed: 0.6, acceleration: 0}
  separation: 10
  period: 0.2
  estimate_drift: true

world:
  drift: [0, -0.24]

agents:
  - {id: usv1, position: [0, 0], route: [[300, 0]]}
  - {id: usv2, position: [0, 30], route: [[300, 30]]}
  - {id: usv3, position: [300, 15], route: [[0, 15]]}

obstacles:
  - {id: buoy1, position: [80, -3]}
  - {id: buoy2, position: [110, 28]}
  - {id: buoy3, position: [220, 12]}
