# An ArduPilot plane on a mission, with an ADS-B receiver. docs/ardupilot.md explains each step.
/**:
  ros__parameters:
    mavlink_link: /dev/serial0?baud=921600
    geo_origin: [56.0, 12.0]    # latitude and longitude of any place within 50 km
    protect_mission: true       # leave it out to get warnings but no detours

    separation: 150
    vertical_separation: 300    # m, with a margin for ADS-B heights that use another datum
    zone_margin: 30             # m from the autopilot's fence, so that no detour trips its failsafe
    estimate_drift: true        # estimate the wind
    limits:
      turn_rate: 0.3            # rad/s: at 22 m/s a bank of 34° to 48°; stay within ROLL_LIMIT_DEG
      min_speed: 18             # m/s of airspeed
      max_speed: 26
      acceleration: 1.5
    uncertainty:
      latency: 0.3              # s, including the time that a change of mode takes
      turn_lag: 0.7
      position_error: 15        # m; ArduPilot forwards ADS-B up to a second late
