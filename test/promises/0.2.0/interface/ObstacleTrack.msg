# One body that the vehicles avoid and cannot command, in the frame of its ObstacleTrackArray.

string id

# When it was measured. Zero: the stamp of the array.
builtin_interfaces/Time stamp

geometry_msgs/Point position

# Over ground, m/s. Set x and y to NaN where it is unknown: it is then estimated from positions.
geometry_msgs/Vector3 velocity

# m/s^2. Zero where it is unknown.
geometry_msgs/Vector3 acceleration

# The distance that every agent keeps, m. Zero: the filter's obstacle_safety_radius.
float64 safety_radius
