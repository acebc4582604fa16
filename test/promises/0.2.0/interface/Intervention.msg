# The start or the end of one vehicle's intervention, stamped with the time of the step.

std_msgs/Header header
string id        # the vehicle
bool active      # true at the start, and false at the end
string cause     # the id of the other body, or "<zone>"; empty if there is none
string name      # that body's ship's name; empty if it is not known

# The closest approach had nothing been done, as it was foreseen at the start. NaN if there is none.
float64 closest_distance  # m
float64 closest_time      # s after the start
float64 limit             # the least distance allowed, m

string action     # what is being done, such as "turning to starboard"
float64 duration  # s since the start
float64 passed    # the least distance since the start, m
string text       # the line that the filter logged
