# The paper remarks that turning alone cannot guarantee safety from a faster obstacle astern.
# With `adjust_speed: false` in a --config file, separation is lost.
version: 1
description: >-
  Speed: a faster vessel appears close astern. Turning alone cannot avoid it in time, but turning and
  speeding up can.
duration: 240

filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  period: 0.2
  adjust_speed: true

agents:
  - {id: usv, position: [0, 0], speed: 0.3, route: [[60, 0]]}

obstacles:
  - {id: overtaking, position: [-45, 0], velocity: [1.2, 0], appears: 25}
