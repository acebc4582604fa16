# The second simulation of Haraldsen, Matouš and Pettersen. Limits, gains, slots and the radius are
# as printed. The paper gives no starts, obstacle track, period or planner gains: those are ours.
version: 1
description: >-
  The paper's second example: seven vehicles gather, then avoid a head-on obstacle as one formation,
  by keeping the formation's centre (its barycenter) clear.
duration: 1350

filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  period: 0.25
  method: scbf
  obstacle_mode: barycenter
  gamma0: 1
  gamma2: 0.1
  theta: 0.7853981633974483  # π/4

formation: {path: [[0, 0], [550, 0]], speed: 0.55}
guidance: {lookahead: 50, formation_gain: 0.05, formation_speed: 1, heading_gain: 0.3}

agents:
  - {id: usv1, position: [10, -35], heading: 0.5, speed: 0.5, slot: [30, -20]}
  - {id: usv2, position: [-15, 45], heading: -0.5, speed: 0.5, slot: [-30, 30]}
  - {id: usv3, position: [35, -70], heading: 1, speed: 0.5, slot: [50, -50]}
  - {id: usv4, position: [10, 10], heading: 0, speed: 0.5, slot: [0, 0]}
  - {id: usv5, position: [-45, 75], heading: -1, speed: 0.5, slot: [-50, 50]}
  - {id: usv6, position: [-40, -15], heading: 0, speed: 0.5, slot: [-30, -30]}
  - {id: usv7, position: [45, 40], heading: 0, speed: 0.5, slot: [30, 20]}

obstacles:
  - {id: head_on, position: [500, 0], velocity: [-0.3, 0], safety_radius: 30}
