# What the guard says of one commanded vehicle.

string id
bool assured     # it holds a way out that is clear for all time
bool refused     # its command was refused, so it flies a way out
string[] causes  # why it is refused or not assured: an id, "<zone>", "<speed>" or "<steering>"
