# An ArduPilot submersible that a ROS planner steers in GUIDED. It needs a position, as from a DVL
# or acoustics. The planner's linear.y and linear.z pass through.
/**:
  ros__parameters:
    mavlink_link: udp://:14550
    geo_origin: [56.0, 12.0]    # latitude and longitude of any place within 50 km

    separation: 5
    limits: {turn_rate: 0.3, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
    uncertainty: {latency: 0.3, turn_lag: 0.5, position_error: 0.5}
