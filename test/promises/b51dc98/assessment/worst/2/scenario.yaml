# Written by scbf_safety, which replaces this file only if it is unchanged: 2ab076413d37
version: 1
description: robot sets out at 2024-06-15T12:01:35Z on a route that meets Ada.
duration: 267
filter:
  geo_origin: [0.0, 10.0]
  limits.acceleration: 0.2
  limits.max_speed: 4
  limits.min_speed: 2
  limits.turn_rate: 0.2
  period: 5
  separation: 40
agents:
- id: robot
  position: [-1524.8630091945824, -135.01025358028164]
  heading: 0.636418852409014
  speed: 3.0
  route:
  - [-1203.1713071750291, 102.71742434503491]
  height: 0.0
world: {latency: 0.0, turn_lag: 0.0, position_noise: 0.0, heading_noise: 0.0, seed: 2}
ais:
  file: /srv/strait.csv
  date_order: null
  report_interval: null
  columns: []
  start: '2024-06-15T12:01:35Z'
  centre: [-1364.0171581848058, -16.146414617623364]
  range: 601
