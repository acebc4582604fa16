# An ArduPilot boat or rover on a mission. docs/ardupilot.md explains each step.
/**:
  ros__parameters:
    mavlink_link: /dev/ttyACM0  # or /dev/serial0?baud=921600, udp://:14550, tcp://HOST:5760
    geo_origin: [56.0, 12.0]    # latitude and longitude of any place within 50 km
    protect_mission: true       # leave it out to get warnings but no detours

    separation: 10              # m from other craft
    zone_margin: 3              # m from the autopilot's fence, so that no detour trips its failsafe
    limits:
      turn_rate: 0.4            # rad/s that the vehicle can hold at the mission's speed
      min_speed: 1.0
      max_speed: 3.5            # at least WP_SPEED
      acceleration: 1.0
    uncertainty:
      latency: 0.3              # s, including the time that a change of mode takes
      turn_lag: 0.5
      position_error: 1.0
