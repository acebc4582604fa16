# The paper's point. Exactly head-on, turning has no effect on the derivative of the usual barrier,
# so `--method hocbf` sails into the obstacle. The hybrid barrier has picked a side by then.
version: 1
description: One vehicle exactly head-on to an obstacle, where a barrier without q cannot choose a side.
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
