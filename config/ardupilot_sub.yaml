# Two ArduPilot submersibles through MAVROS. NOT RUN with MAVROS itself: this file is based on
# the source of its setpoint_velocity and local_position plugins. mavlink_sub.yaml needs no MAVROS.
#
# - Arm in GUIDED. In AUTO the autopilot ignores the filter.
# - Set the setpoint_velocity plugin's mav_frame to BODY_NED with `ros2 param set`, and read it back.
#   MAVROS 2.15 ignores it in a YAML file.
# - Raise LOCAL_POSITION_NED and ATTITUDE to one message in each period.
# - linear.z passes through: the filter never climbs or dives.
# - When commands stop, the velocity is zeroed after 3 s, but the last yaw rate never times out.
/**:
  ros__parameters:
    agents: [auv1, auv2]
    separation: 5
    vertical_separation: 3  # only if every autopilot's origin is at the surface
    limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
    uncertainty: {latency: 0.3, turn_lag: 0.5, position_error: 0.5}

    # Not global_position/local: its twist is in the world frame, and counts a dive as a climb.
    odom_topic: "{agent}/mavros/local_position/odom"
    cmd_vel_out_topic: "{agent}/mavros/setpoint_velocity/cmd_vel_unstamped"
    frame: map
    overrides:  # where each autopilot's origin lies, east and north; each calls its own frame map
      auv1: {origin: [0.0, 0.0]}
      auv2: {origin: [35.0, -10.0]}
