# A fast workboat with a GNSS receiver, a compass, and an AIS receiver that gpsd serves.
limits: {turn_rate: 0.5, min_speed: 4, max_speed: 8, acceleration: 3}
separation: 15       # from our antenna to the disc around another ship's hull
uncertainty: {latency: 0.2, turn_lag: 0.4}
fix_topic: fix       # its first fix becomes x = 0, y = 0
heading_topic: compass
nmea_sources: [gpsd]
feed_timeout: 10     # s; AIS reports are infrequent
