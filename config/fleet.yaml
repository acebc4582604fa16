# A fleet of three boats in a harbour. The node and the offline commands read the same file:
#   scbf check fleet.yaml
#   ros2 launch scbf_safety safety_filter.launch.py params_file:=fleet.yaml
#   ros2 launch scbf_safety decentralised.launch.py params_file:=fleet.yaml agent:=usv1
# docs/configuration.md lists every parameter.
/**:
  ros__parameters:
    agents: [usv1, usv2, usv3]
    period: 0.1             # s; the planner's own period
    separation: 10          # m between centres
    limits:
      turn_rate: 0.5        # rad/s that every boat can hold at every speed
      min_speed: 0.3        # m/s
      max_speed: 0.8        # m/s
      acceleration: 0.25    # m/s²

    overrides:
      usv3:                 # larger and slower to turn
        separation: 15
        mmsi: 257000003     # so that its own AIS reports are not treated as an obstacle
        limits:
          turn_rate: 0.3

    uncertainty:            # bounds, not averages
      latency: 0.2          # s from a measurement to its command acting
      turn_lag: 0.5         # s; time constant of the turn rate
      position_error: 0.5   # m
      heading_error: 0.05   # rad

    # Topics. {agent} stands for each id.
    odom_topic: "{agent}/odom"
    cmd_vel_in_topic: "{agent}/cmd_vel_nominal"
    cmd_vel_out_topic: "{agent}/cmd_vel"
    in_command_topic: "{agent}/in_command"  # optional; false while a pilot steers
    enable_stamped_cmd_vel: false  # true for TwistStamped
    twist_frame: body              # world, if a driver reports east and north velocity
    frame: map                     # positions in any other frame go through tf

    # Faults.
    source_timeout: 1              # s after which odometry or nominal commands count as lost
    on_planner_loss: silence       # send nothing, so its failsafe acts; loiter makes it circle
    obstacle_safety_radius: 20     # m, for tracks that state no safety radius
    track_timeout: 400             # s; AIS reports of ships at anchor are minutes apart

    # Zones, as x, y, x, y, ... in metres, or the name of a GeoJSON file beside this one.
    keep_in: [-500.0, -300.0, 500.0, -300.0, 500.0, 300.0, -500.0, 300.0]
    keep_out:
      pier: [100.0, 150.0, 130.0, 150.0, 130.0, 300.0, 100.0, 300.0]
    zone_margin: 5                 # m

    passing: starboard             # the preferred side; safety overrides it
    adjust_speed: false            # true lets the filter use the throttle too
    drift: [0.0, 0.0]              # m/s of current, east and north
    estimate_drift: false
