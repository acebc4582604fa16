# The outcome of one step of the filter, stamped with the time of the step.

uint8 NOMINAL = 0          # every nominal command passed unchanged
uint8 FILTERED = 1         # a command was changed to keep separation
uint8 OUT_OF_TIME = 2      # the time budget ran out, and agents kept their plans
uint8 NO_SAFE_COMMAND = 3  # the least violating command was sent
uint8 ZONE_CONFLICT = 4    # a zone is kept at the cost of separation
uint8 OUTSIDE_ZONE = 5     # a vehicle is being led back
uint8 SEPARATION_LOST = 6  # two bodies are closer than their limit

std_msgs/Header header
bool enabled           # false while ~/enable bypasses the filter
uint8 status           # the worst among the agents
AgentStatus[] agents   # the vehicles that were filtered
PairState[] pairs      # the pairs that bind, are violated or cause a detour
PairSwitch[] switches  # the jumps of q in this step
