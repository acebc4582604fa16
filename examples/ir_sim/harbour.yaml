# One robot with a noisy lidar. A pier, a post and a boat that comes head on are in its way.
world:
  width: 26
  height: 16
  step_time: 0.1
  sample_time: 0.1
  collision_mode: unobstructed

robot:
  - kinematics: {name: diff}
    shape: {name: circle, radius: 0.3}
    state: [1, 6, 0]
    goal: [24, 6, 0]
    vel_min: [0.6, -1.0]
    vel_max: [1.0, 1.0]
    goal_threshold: 0.5
    sensors:
      - {name: lidar2d, range_max: 8, angle_range: 6.28, number: 360, noise: true, std: 0.02}
    plot: {show_trajectory: true, show_goal: true}

obstacle:
  - shape: {name: rectangle, length: 26, width: 1}  # the quay
    state: [13, 3, 0]
  - shape: {name: rectangle, length: 1, width: 3}  # the pier
    state: [7, 5, 0]
  - shape: {name: circle, radius: 0.4}
    state: [12, 6.4, 0]
  - kinematics: {name: omni}
    shape: {name: circle, radius: 0.5}
    state: [28, 6.1, 0]
    goal: [14, 6.1, 0]
    vel_min: [-0.4, -0.4]
    vel_max: [0.4, 0.4]
    behavior: {name: dash}
