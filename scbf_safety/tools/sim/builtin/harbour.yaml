version: 1
description: >-
  Zones: the planner has no chart, and steers two vehicles straight at a pier and an island while a
  ferry comes the other way.
duration: 720

filter:
  limits: {turn_rate: 0.2, min_speed: 0.6, max_speed: 1.4, acceleration: 0.1}
  separation: 12
  period: 0.25
  keep_in: [[-40, -70], [130, -70], [150, 5], [170, 5], [190, -70], [760, -70], [760, 90], [-40, 90]]
  keep_out:
    island: [[300, 20], [330, 8], [360, 20], [360, 45], [330, 55], [300, 45]]
  zone_margin: 3

agents:
  - {id: usv1, position: [0, -10], speed: 1, route: [[560, -10]]}
  - {id: usv2, position: [0, 25], speed: 1, route: [[560, 25]]}

obstacles:
  - {id: ferry, position: [480, -25], route: [[260, -25], [190, 45], [-40, 45]], speed: 1.2, safety_radius: 18}
