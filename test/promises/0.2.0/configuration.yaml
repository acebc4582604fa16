/**:
  ros__parameters:
    agents: [usv1]
    peers: [usv2]
    period: 0.1
    separation: 10
    vertical_separation: 20
    limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
    keep_out:
      pier: [100.0, 150.0, 130.0, 150.0, 130.0, 300.0, 100.0, 300.0]
    geo_origin: [56.0, 12.0]
    mavlink_link: "udp://:14550"
    protect_mission: true
    guard: enforce
    zone_margin: 3
    ignore_tracks: ["219000002"]
    berth_speed: 0.4
    berth_distance: 2
