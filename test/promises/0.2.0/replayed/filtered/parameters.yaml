# Written by scbf_safety, which replaces this bag only if this file is unchanged: 6f5520d2472e
/**:
  ros__parameters:
    limits.turn_rate: 0.5
    limits.min_speed: 0.3
    limits.max_speed: 0.8
    limits.acceleration: 0.25
    separation: 10.0
    period: 0.5
    method: predictive
    obstacle_mode: pairwise
    formation_radius: 0.0
    uncertainty.latency: 0.5
    uncertainty.turn_lag: 0.0
    uncertainty.position_error: 0.0
    uncertainty.heading_error: 0.0
    uncertainty.obstacle_acceleration: 0.0
    keep_out.zone_1: [0.0, 40.0, 30.0, 40.0, 30.0, 60.0]
    zone_margin: 0.0
    passing: any
    adjust_speed: false
    drift: [0.0, 0.0]
    qp_solver: auto
    vertical_separation: 20.0
    agents: [lead, wing]
    odom_topic: '{agent}/odom'
    cmd_vel_in_topic: '{agent}/cmd_vel_nominal'
    cmd_vel_out_topic: '{agent}/cmd_vel'
    enable_stamped_cmd_vel: false
    autostart: true
    on_planner_loss: silence
    track_timeout: 400.0
    twist_frame: body
    frame: ''
    estimate_drift: false
    route_topic: '{agent}/route'
    route_timeout: 60.0
    in_command_topic: '{agent}/in_command'
    fix_topic: ''
    heading_topic: ''
    velocity_topic: ''
    lidar_heights: [0.2, 5.0]
    steering: turn_rate
    axes: enu
    base_frame: ''
    mavlink_link: ''
    mavlink_system: 1
    mavlink_key_file: ''
    protect_mission: false
