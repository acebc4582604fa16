"""The filter's names in the ROS graph, which launch files need without the rest of the package."""

NODE_NAME, NMEA_NODE_NAME = "safety_filter", "nmea"
TRACKS_TOPIC, OBSTACLE_ODOM_TOPIC, PLANS_TOPIC = "obstacles", "obstacle_odom", "plans"
GEO_ORIGIN_TOPIC, OWN_SHIP_TOPIC = "geo_origin", "{agent}/own_ship"
STATUS_TOPIC = f"{NODE_NAME}/status"
