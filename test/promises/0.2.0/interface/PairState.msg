# The barrier between two bodies. Safe means h0 <= 0, as in the paper.

string first      # an agent, or "<barycenter>"
string second     # an agent or an obstacle
float64 distance  # m
float64 limit     # the least distance allowed, m
float64 h0
float64 h2
int8 q            # the side of the turn: -1 starboard, +1 port
bool active       # whether the pair shapes a command
