# What one step did to one commanded vehicle.

string id
uint8 status       # one of the constants of FilterStatus
bool overridden    # whether its command differs from the nominal one
string[] causes    # the ids, or "<zone>", behind an override or a warning
float64 clearance  # predicted least distance over its limit; infinite where nothing is near
