/**:
  ros__parameters:
    agents: [usv1]
    peers: [usv2]
    period: 0.1
    separation: 10
    vertical_separation: 20
    limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
    keep_out:
      pier: [100.0, 150.0, 130.0, 150.0, 130.0, 300.0, 100.0, 300.0]
    geo_origin: [56.0, 12.0]
    fix_topic: "{agent}/fix"
    heading_topic: "{agent}/imu"
    velocity_topic: "{agent}/velocity"
    nmea_sources: [gpsd, "udp://:10110"]
    feed_timeout: 10
    lidar_topics: ["{agent}/scan"]
    lidar_mount: [0.5, 0.0, 1.0, 0.0]
    lidar_heights: [0.3, 4.0]
    hull_radius: 2
    route_topic: "{agent}/plan"
    route_timeout: 30
    steering: course
    course_time_constant: 1.5
    axes: ned
