"""The quality-of-service (QoS) profiles of all topics."""

from typing import NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy


class Qos(NamedTuple):
    """Profiles by a topic's role: one vehicle's state, its command, a shared feed, an output."""

    state: QoSProfile
    command: QoSProfile
    feed: QoSProfile
    output: QoSProfile


def _best_effort(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


# A best-effort subscription matches every publisher, and a reliable publisher matches every
# subscription. Only the newest command is kept, so a stall leaves no backlog to work through.
LIVE = Qos(_best_effort(5), _best_effort(1), _best_effort(2000), QoSProfile(depth=10))

# A lidar's newest sweep, by whether its publisher is reliable.
SWEEPS = {False: _best_effort(1), True: QoSProfile(depth=1)}

# The same as tf2_ros's. Each static publisher latches one message, and all arrive at once.
TF = QoSProfile(depth=100)
TF_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# A recorder or a display that starts late still learns what is in force.
HISTORY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# One lost message would halt a lockstep run. Latching lets its nodes start in any order.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LOCKSTEP = Qos(LATCHED, LATCHED, LATCHED, LATCHED)


def is_latched(node: Node, topic: str, resolved: str) -> bool:
    """Whether a topic has a publisher that matches `LATCHED`.

    The graph is queried because Humble's subscriptions cannot tell.
    """
    if not node.count_publishers(resolved):  # the cheaper question
        return False
    offers = (each.qos_profile for each in node.get_publishers_info_by_topic(topic))
    wanted = LATCHED.durability, LATCHED.reliability
    return any((each.durability, each.reliability) == wanted for each in offers)
