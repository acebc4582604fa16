# Two ArduPilot boats or rovers through MAVROS. NOT RUN with MAVROS itself: this file is based on
# the source of its setpoint_velocity and global_position plugins. mavlink_boat.yaml needs no MAVROS.
#
# - Arm in GUIDED. In AUTO the autopilot ignores the filter.
# - Set the setpoint_velocity plugin's mav_frame to BODY_NED with `ros2 param set`, and read it back.
#   MAVROS 2.15 ignores it in a YAML file.
# - That plugin always sends a yaw rate, which Rover then follows. So `steering` stays turn_rate.
# - Positions come at 1 Hz by default. Raise GLOBAL_POSITION_INT, LOCAL_POSITION_NED and ATTITUDE
#   to one message in each period.
# - When commands stop, the last turn continues for 3 s. Then a rover stops, and a boat loiters.
/**:
  ros__parameters:
    agents: [usv1, usv2]
    separation: 10
    limits:
      turn_rate: 0.5  # within ATC_STR_RAT_MAX, which is in degrees a second
      min_speed: 0.5
      max_speed: 2.0  # WP_SPEED caps every command
      acceleration: 0.5
    uncertainty: {latency: 0.3, turn_lag: 0.5}

    # Each autopilot's `map` has an origin of its own. Fixes give the fleet one frame.
    fix_topic: "{agent}/mavros/global_position/global"
    heading_topic: "{agent}/mavros/imu/data"
    velocity_topic: "{agent}/mavros/local_position/velocity_local"
    cmd_vel_out_topic: "{agent}/mavros/setpoint_velocity/cmd_vel_unstamped"
