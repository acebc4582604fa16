# The path that one vehicle's own filter has committed to, for the filters of its peers.

std_msgs/Header header
string id

# Points of the path over ground, all three of one length.
float64[] time  # after header.stamp, s
float64[] x     # m
float64[] y     # m
