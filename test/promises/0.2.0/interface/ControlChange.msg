# One use of an operator's control, or one change of a parameter, stamped when it took effect.

std_msgs/Header header
string name  # a parameter, or a control such as "bypass" or "boat1.in_command"
string old_value  # as JSON
string new_value
