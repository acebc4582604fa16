# Tracks on `obstacles` that their sensor has given up. The filter forgets them at once.

std_msgs/Header header
string[] ids
