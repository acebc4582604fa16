# The problem that the paper solves. Exactly head-on, turning has no effect on the derivative of the
# usual barrier, so `--method hocbf` hits the obstacle. The hybrid barrier picks a side in time.
version: 1
description: >-
  One vehicle meets an obstacle exactly head-on, where an ordinary barrier function cannot choose a
  side to turn to.
duration: 400

filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  method: scbf
  gamma0: 1
  gamma2: 0.1
  theta: 0.7853981633974483  # π/4

agents:
  - {id: usv, position: [0, 0], speed: 0.55, route: [[180, 0]]}

obstacles:
  - {id: obstacle, position: [70, 0], velocity: [-0.3, 0], safety_radius: 15}
