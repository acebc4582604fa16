version: 1
description: >-
  More faults: usv1 turns less than commanded, usv2 has the sign of its turn rate reversed, and usv3
  reports its twist in the world frame. Another vessel uses the ferry's id, the tug's velocity is
  noisy, and the yacht keeps changing its id.
duration: 420

filter:
  limits: {turn_rate: 0.3, min_speed: 0.6, max_speed: 1.4, acceleration: 0.1}
  separation: 12
  period: 0.25

agents:
  - {id: usv1, position: [0, 0], speed: 1, route: [[340, 0]]}
  - {id: usv2, position: [430, 2], speed: 1, route: [[90, 2]]}
  - {id: usv3, position: [215, -215], speed: 1, route: [[215, 120]]}

obstacles:
  - {id: ferry, position: [70, -84], velocity: [0, 1.2], safety_radius: 18}
  - {id: far, position: [400, 250], velocity: [-0.5, 0]}
  - {id: tug, position: [330, 80], velocity: [0, -0.8]}
  - {id: yacht, position: [125, -125], velocity: [1, 0]}

faults:
  - {kind: weak, body: usv1, gain: 0.3}
  - {kind: mirrored, body: usv2}
  - {kind: wrong_frame, body: usv3}
  - {kind: shared_id, body: far, other: ferry, start: 20, end: 120}
  - {kind: noisy_velocity, body: tug, error: 0.3, end: 160}
  - {kind: new_ids, body: yacht, every: 12}
