version: 1
description: >-
  Heights: a drone holds its course under one aircraft, and avoids another that descends to its height.
duration: 200

filter:
  limits: {turn_rate: 0.3, min_speed: 15, max_speed: 25, acceleration: 2}
  separation: 100
  vertical_separation: 30
  period: 0.2

agents:
  - {id: drone, position: [0, 0], height: 100, route: [[3600, 0]]}

obstacles:
  - {id: overhead, position: [1800, 0], velocity: [-25, 0], height: 160}
  - {id: descending, position: [2400, -3000], velocity: [0, 25], height: 340, climb: -2}
