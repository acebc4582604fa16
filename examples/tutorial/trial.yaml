# The simulated sea trial of docs/tutorial.md: a zigzag with hard turns, past a moored barge.
version: 1
description: A boat with a slow rudder and a noisy fix runs a zigzag, too close to a barge.
duration: 180
filter:
  limits: {turn_rate: 0.25, min_speed: 1.5, max_speed: 2.5, acceleration: 0.2}
  separation: 20
  period: 0.5
world: {latency: 0.5, turn_lag: 1, position_noise: 0.3, heading_noise: 0.01}
guidance: {heading_gain: 0.4, corner_radius: 1, lookahead: 20}
agents:
  - {id: boat, position: [0, 0], speed: 2, route: [[60, 0], [10, 30], [200, 40]]}
obstacles:
  - {id: barge, position: [140, 45]}
