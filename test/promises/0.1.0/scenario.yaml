version: 1
description: Two boats meet while a tug crosses
duration: 12
filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  period: 0.4
  uncertainty: {latency: 0.4}
  keep_out: [[[0, 40], [30, 40], [30, 60]]]
world: {latency: 0.4, position_noise: 0.05, seed: 3}
agents:
  - {id: lead, position: [0, 0], route: [[100, 0]]}
  - {id: wing, position: [24, 1.5], route: [[-100, 1.5]]}
obstacles:
  - {id: tug, position: [60, -60], velocity: [0, 0.5]}
