# The guard's verdict on one step of the filter, stamped with the time of the step.

std_msgs/Header header
string mode              # the parameter `guard`: enforce, watch or none
AgentAssurance[] agents  # the vehicles that were filtered; none if the mode is none
string[] relies_on       # vehicles that it takes to hold their course, although they may not
string failure           # why the filter had no usable command of its own; empty if it had
