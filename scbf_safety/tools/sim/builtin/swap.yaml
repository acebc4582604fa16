version: 1
description: Eight vehicles on a circle, each bound for the opposite side. Nothing breaks the symmetry.
duration: 450

filter:
  limits: {turn_rate: 0.5, min_speed: 0.55, max_speed: 0.55, acceleration: 0}
  separation: 10
  period: 0.2

agents:
  - {id: usv1, position: [80, 0], route: [[-80, 0]]}
  - {id: usv2, position: [56.5685, 56.5685], route: [[-56.5685, -56.5685]]}
  - {id: usv3, position: [0, 80], route: [[0, -80]]}
  - {id: usv4, position: [-56.5685, 56.5685], route: [[56.5685, -56.5685]]}
  - {id: usv5, position: [-80, 0], route: [[80, 0]]}
  - {id: usv6, position: [-56.5685, -56.5685], route: [[56.5685, 56.5685]]}
  - {id: usv7, position: [0, -80], route: [[0, 80]]}
  - {id: usv8, position: [56.5685, -56.5685], route: [[-56.5685, 56.5685]]}
