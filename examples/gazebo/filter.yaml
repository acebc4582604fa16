agents: [usv1, usv2]
use_sim_time: true
frame: map
limits: {turn_rate: 0.5, min_speed: 0.0, max_speed: 2.0, acceleration: 1.0}
uncertainty: {latency: 0.15, turn_lag: 0.3}
separation: 5  # each hull extends 1.2 m from its centre; the rest is clearance
keep_out:
  pier: [20.0, -8.0, 24.0, -8.0, 24.0, 30.0, 20.0, 30.0]
zone_margin: 2.5  # 1.2 m for the hull, plus clearance
