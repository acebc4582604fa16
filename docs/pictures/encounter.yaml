# The README's animation. `scbf simulate` runs it too.
description: Four boats are bound through one spot, and so is a ship that stands on.
duration: 195
filter:
  limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
  separation: 10
  period: 0.2
agents:
  - {id: west, position: [-55, 0], route: [[60, 0]]}
  - {id: east, position: [55, 0], route: [[-60, 0]]}
  - {id: south, position: [-36, -38], route: [[36, 38]]}
  - {id: north, position: [-36, 38], route: [[36, -38]]}
obstacles:
  - {id: ship, position: [22, -62], velocity: [-0.16, 0.55], safety_radius: 14}
