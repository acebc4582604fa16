# Six robots that cannot stop swap places across a circle, past a post and a moving obstacle.
world:
  width: 24
  height: 24
  step_time: 0.1
  sample_time: 0.1
  collision_mode: unobstructed  # a collision raises the robot's flag and stops nobody

robot:
  - number: 6
    distribution: {name: circle, radius: 9, center: [12, 12]}
    kinematics: {name: diff}
    shape: {name: circle, radius: 0.3}
    vel_min: [0.6, -1.0]
    vel_max: [1.0, 1.0]
    goal_threshold: 0.5
    plot: {show_trajectory: true, show_goal: true}

obstacle:
  - shape: {name: circle, radius: 0.6}
    state: [14.5, 16.3, 0]
  - kinematics: {name: omni}
    shape: {name: circle, radius: 0.6}
    state: [7, 8, 0]
    goal: [7, 23, 0]
    vel_min: [-0.6, -0.6]
    vel_max: [0.6, 0.6]
    behavior: {name: dash}
