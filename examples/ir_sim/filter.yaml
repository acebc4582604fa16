agents: [robot_0, robot_1, robot_2, robot_3, robot_4, robot_5]
limits: {turn_rate: 1.0, min_speed: 0.6, max_speed: 1.0, acceleration: 1.0}
separation: 0.8              # two robots' radii, and 0.2 m to spare
obstacle_safety_radius: 1.1  # a robot's radius, an obstacle's radius, and 0.2 m to spare
uncertainty: {latency: 0.1}
enable_stamped_cmd_vel: true
use_sim_time: true
