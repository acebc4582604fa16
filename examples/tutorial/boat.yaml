# The parameters that cannot be measured from a recording. `scbf calibrate` adds the rest.
agents: [boat]               # its topics are /boat/odom, /boat/cmd_vel_nominal and /boat/cmd_vel
period: 0.5                  # s between the planner's commands
separation: 20               # m between centres
obstacle_safety_radius: 20   # m from the centre of any other vessel
