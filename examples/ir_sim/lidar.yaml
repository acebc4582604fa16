agents: [robot_0]
limits: {turn_rate: 1.0, min_speed: 0.6, max_speed: 1.0, acceleration: 1.0}
separation: 0.6  # from the robot's centre to what the lidar sees: its radius, and as much to spare
lidar_topics: ["{agent}/scan"]
lidar_mount: [0, 0, 0]
uncertainty: {latency: 0.1}
enable_stamped_cmd_vel: true
use_sim_time: true
