geo_origin:
- 0
- 10
limits:
  acceleration: 0.2
  max_speed: 4
  min_speed: 2
  turn_rate: 0.2
period: 5
separation: 40
