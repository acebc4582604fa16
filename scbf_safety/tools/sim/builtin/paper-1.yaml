# The first simulation of Haraldsen, Matouš and Pettersen. Limits, gains, slots and radii are as
# printed. The paper gives no starts, obstacle tracks, period or planner gains: those are ours.
version: 1
description: >-
  The paper's first example: five vehicles gather from head-on starts, then meet an obstacle head-on
  and another that crosses.
duration: 1000

filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  period: 0.25
  method: scbf
  gamma0: 1
  gamma2: 0.1
  theta: 0.7853981633974483  # π/4

formation: {path: [[0, 0], [450, 0]], speed: 0.55}
guidance: {lookahead: 50, formation_gain: 0.05, formation_speed: 1, heading_gain: 0.3}

agents:
  - {id: usv1, position: [-40, -20], heading: 0, speed: 0.5, slot: [30, -20]}
  - {id: usv2, position: [40, 30], heading: 3.141592653589793, speed: 0.5, slot: [-30, 30]}
  - {id: usv3, position: [0, 0], heading: 0, speed: 0.5, slot: [0, 0]}
  - {id: usv4, position: [30, -20], heading: 3.141592653589793, speed: 0.5, slot: [-30, -30]}
  - {id: usv5, position: [-30, 30], heading: 0, speed: 0.5, slot: [30, 20]}

obstacles:
  - {id: head_on, position: [260, 0], velocity: [-0.3, 0], safety_radius: 15}
  - {id: crossing, position: [280, -160], velocity: [0, 0.3], safety_radius: 12}
