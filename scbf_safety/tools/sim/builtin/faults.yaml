version: 1
description: >-
  Faults: the ferry's reported position jumps, and the tug reports zero velocity. A sensor reports
  usv1 as an obstacle, and usv1's own position jumps. A pilot takes over usv2. The filter is not told
  about any of these faults.
duration: 420

filter:
  limits: {turn_rate: 0.3, min_speed: 0.6, max_speed: 1.4, acceleration: 0.1}
  separation: 12
  period: 0.25

agents:
  - {id: usv1, position: [0, 0], speed: 1, route: [[340, 0]]}
  - {id: usv2, position: [430, 2], speed: 1, route: [[90, 2]]}

obstacles:
  - {id: ferry, position: [70, -84], velocity: [0, 1.2], safety_radius: 18}
  - {id: tug, position: [295, 108], velocity: [0, -0.8]}

faults:
  - {kind: echo, body: usv1, start: 10}
  - {kind: jump, body: ferry, start: 40, end: 90, offset: [400, 300], share: 0.3}
  - {kind: zero_velocity, body: tug, start: 80, end: 160}
  - {kind: manual, body: usv2, start: 175, end: 225, turn_rate: 0.02}
  - {kind: jump, body: usv1, start: 300, end: 302, offset: [0, -60]}
