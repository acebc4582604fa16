# Two PX4 rovers through MAVROS. NOT RUN on an autopilot: this file is based on PX4's
# AckermannOffboardMode.cpp and AckermannAttControl.cpp, and MAVROS's setpoint_velocity plugin.
#
# - Arm in Offboard, and leave the setpoint_velocity plugin's mav_frame at LOCAL_NED. MAVROS turns
#   east-north-up into that, so `axes` stays enu.
# - The rover ignores a yaw rate, and heads along the velocity. Your planner sends east and north
#   as linear.x and linear.y. The rover interprets a zero velocity as a course of north.
# - When commands stop, the failsafe acts after COM_OF_LOSS_T, 1 s by default.
/**:
  ros__parameters:
    agents: [usv1, usv2]
    separation: 5
    limits:
      turn_rate: 0.5  # within RO_YAW_RATE_LIM, and what the steering gives at min_speed
      min_speed: 0.5
      max_speed: 2.0
      acceleration: 0.5
    uncertainty: {latency: 0.3, turn_lag: 0.5}

    steering: course
    course_time_constant: 1.0  # 1 / RO_YAW_P

    fix_topic: "{agent}/mavros/global_position/global"
    heading_topic: "{agent}/mavros/imu/data"
    velocity_topic: "{agent}/mavros/local_position/velocity_local"
    cmd_vel_out_topic: "{agent}/mavros/setpoint_velocity/cmd_vel_unstamped"
