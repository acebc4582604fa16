# A jump of one pair's q.

string first
string second
int8 q  # after the jump
