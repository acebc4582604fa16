version: 1
description: >-
  Passing side: a ship meets one vessel nearly head-on and one crossing from starboard. In both cases
  a turn to port would be the shorter way round.
duration: 5400

filter:
  limits: {turn_rate: 0.0105, min_speed: 6, max_speed: 6, acceleration: 0}
  separation: 926
  period: 5
  passing: starboard

agents:
  - {id: own_ship, position: [0, 0], route: [[27000, 0]]}

obstacles:
  - {id: head_on, position: [14400, -150], velocity: [-6, 0]}
  - {id: crossing, position: [18000, -15800], velocity: [0, 5]}
