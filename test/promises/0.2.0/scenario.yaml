version: 1
description: Two boats turn and meet, while a tug with wild reports crosses and a drone passes overhead
duration: 30
share_routes: true
filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  vertical_separation: 20
  period: 0.5
  uncertainty: {latency: 0.5}
  keep_out: [[[0, 40], [30, 40], [30, 60]]]
world: {latency: 0.5, position_noise: 0.05, seed: 3}
agents:
  - {id: lead, position: [0, 0], heading: 2, route: [[100, 0]]}
  - {id: wing, position: [28, 1.5], route: [[-100, 1.5]]}
obstacles:
  - {id: tug, position: [60, -60], velocity: [0, 0.5]}
  - {id: drone, position: [0, -20], velocity: [0, 2], height: 80, climb: 0.1}
faults:
  - {kind: jump, body: tug, start: 10, end: 12, offset: [400, 0]}
