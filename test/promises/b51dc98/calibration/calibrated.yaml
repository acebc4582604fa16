# Written by scbf_safety, which replaces this file only if it is unchanged: e4dc10fd8069
limits:
  turn_rate: 0.5        # rad/s, as configured; the log shows 0.454 (held to starboard only; the limit may be higher)
  min_speed: 0.3        # m/s, as configured; the log shows 0.55 (the slowest under way)
  max_speed: 0.8        # m/s, as configured; the log shows 0.55 (the fastest)
  acceleration: 0.25    # m/s², as configured; the log shows 0 (the speed was steady; the limit may be higher)
uncertainty:
  latency: 0.5          # s, fitted, ±0.01 s; explains 100% of the turns
  turn_lag: 0.0         # s, fitted, ±0.01 s; explains 100% of the turns
  position_error: 0.08  # m, 3σ of the scatter; add slow errors; was 0
  heading_error: 0.001  # rad, 3σ of the scatter; add slow errors; was 0
separation: 10.0
period: 0.5
keep_out.zone_1: [0.0, 40.0, 30.0, 40.0, 30.0, 60.0]
vertical_separation: 20.0
agents: [lead, wing]
