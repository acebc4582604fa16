# What people call the tracks on `obstacles`, such as the names of ships. A name holds until another comes.

std_msgs/Header header
string[] ids
string[] names  # one for each id
