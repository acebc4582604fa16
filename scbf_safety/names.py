"""Names of nodes and topics, which launch files can import without the rest of the package."""

NODE_NAME, NMEA_NODE_NAME, RECORDER_NAME = "safety_filter", "nmea", "scbf_recorder"
MAVLINK_NODE_NAME = "mavlink"
TRACKS_TOPIC, OBSTACLE_ODOM_TOPIC, PLANS_TOPIC = "obstacles", "obstacle_odom", "plans"
LOST_TOPIC, NAMES_TOPIC = "obstacles_lost", "obstacle_names"
GEO_ORIGIN_TOPIC, OWN_SHIP_TOPIC = "geo_origin", "{agent}/own_ship"
STATUS_TOPIC, GUARD_TOPIC = f"{NODE_NAME}/status", f"{NODE_NAME}/guard"
CHANGES_TOPIC, INTERVENTIONS_TOPIC = f"{NODE_NAME}/changes", f"{NODE_NAME}/interventions"

# Text that each node logs once it runs. Launch files wait for it before starting what depends on
# the node.
READY, NMEA_READY, MAVLINK_READY = "filter is active", "reading ", "looking for "
