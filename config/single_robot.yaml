# One vehicle on /odom and /cmd_vel. Remap your planner's output to /cmd_vel_nominal, then:
#   ros2 launch scbf_safety safety_filter.launch.py params_file:=single_robot.yaml
# The numbers describe a small boat. Replace them with your vehicle's.
/**:
  ros__parameters:
    limits:
      turn_rate: 0.5      # rad/s that it can hold at every speed
      min_speed: 0.3      # m/s
      max_speed: 0.8      # m/s
      acceleration: 0.25  # m/s²
    separation: 10        # m between centres; also the default safety radius of obstacles
