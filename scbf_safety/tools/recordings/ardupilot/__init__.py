"""Read ArduPilot's logs as the MAVLink messages that the `mavlink` node would have received.

Only `kinds` can be imported without pymavlink.
"""
