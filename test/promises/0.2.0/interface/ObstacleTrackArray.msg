# News of any number of tracks. A track that is left out coasts until track_timeout, so several
# sensors can share the topic. An empty array says that the feed is alive.

std_msgs/Header header
ObstacleTrack[] tracks
