"""The vehicles and the planner of benchmarks/dds.py, in closed loop over one namespace."""

import math
import time
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

from scbf_safety.model.reports import TURN_RATE, planar_odometry
from scbf_safety.ros.shared.wire import Commands, pack_odometry

PERIOD, SPEED, TURN_LIMIT, SEPARATION = 0.1, 2.0, 0.5, 10.0
SETTINGS = {
    "limits": {"turn_rate": TURN_LIMIT, "min_speed": SPEED, "max_speed": SPEED, "acceleration": 0},
    "separation": SEPARATION,
    "period": PERIOD,
}
_SPACING = 4 * SEPARATION
_ROUND = 2  # linear.z passes through untouched, so it can carry the number of the round


class Traffic:
    """Boats bound for random goals in a square, whose answers are timed.

    No executor may serve `node`: commands wait in its queues, so that reading them takes no
    processor from the contender.

    Attributes:
        rounds: for each answered round, from the first nominal sent to the last command heard, s.
        commands: for each command, from its own nominal, s.
        unanswered: the rounds that were incomplete when the next began.
        overridden: the commands that differed from their nominal.
    """

    def __init__(self, node: Node, namespace: str, count: int) -> None:
        self.namespace, self.ids = namespace, [f"usv{k}" for k in range(count)]
        self._random, self._format = np.random.default_rng(0), Commands(stamped=False)
        columns = math.ceil(math.sqrt(count))
        self._side = columns * _SPACING
        row, column = np.divmod(np.arange(count), columns)
        self._position = (column + 1j * row) * _SPACING
        self._goal = self._places(count)
        self._heading = np.angle(self._goal - self._position)
        self._turn_rate, self._wanted = np.zeros(count), np.zeros(count)
        self._sent, self._heard, self._round = [0] * count, {}, 0
        self._odometry, self._nominal, self._inboxes = [], [], []
        for topic in (f"{namespace}/{agent}" for agent in self.ids):
            self._odometry.append(node.create_publisher(Odometry, f"{topic}/odom", 10))
            self._nominal.append(node.create_publisher(Twist, f"{topic}/cmd_vel_nominal", 10))
            inbox = node.create_subscription(
                Twist, f"{topic}/cmd_vel", lambda _: None, 10, raw=True
            )
            self._inboxes.append(inbox.handle)
        self.forget()

    def forget(self) -> None:
        """Start measuring afresh."""
        self.rounds: list[float] = []
        self.commands: list[float] = []
        self.unanswered = self.overridden = 0

    def move(self) -> None:
        """Read the commands, sail for a period, and report."""
        for k, inbox in enumerate(self._inboxes):
            while taken := inbox.take_message(Twist, True):
                self._obey(k, *taken)
        self._heading += self._turn_rate * PERIOD
        self._position += (
            SPEED * PERIOD * np.exp(1j * (self._heading - self._turn_rate * PERIOD / 2))
        )
        now, columns = time.time(), (self._position, self._heading, self._turn_rate)
        for publisher, position, heading, turn_rate in zip(self._odometry, *columns, strict=True):
            report = planar_odometry(now, position, heading, SPEED, turn_rate)
            publisher.publish(pack_odometry(report, ""))

    def plan(self) -> None:
        """Send one round of nominal commands."""
        arrived = abs(self._goal - self._position) < SEPARATION
        self._goal[arrived] = self._places(arrived.sum())
        error = np.angle((self._goal - self._position) * np.exp(-1j * self._heading))
        self._wanted = np.clip(0.5 * error, -TURN_LIMIT, TURN_LIMIT)
        self.unanswered += len(self._heard) < len(self.ids)
        self._round, self._heard = self._round + 1, {}
        twists = [(SPEED, 0, self._round, 0, 0, turn_rate) for turn_rate in self._wanted]
        for k, data in enumerate([self._format.pack(twist, 0, "") for twist in twists]):
            self._sent[k] = time.time_ns()
            self._nominal[k].publish(data)

    def _obey(self, k: int, data: bytes, info: dict[str, Any]) -> None:
        twist, _ = self._format.unpack(data)
        self._turn_rate[k] = twist[TURN_RATE]
        if twist[_ROUND] == self._round and k not in self._heard:
            # DDS's own time of arrival, so this process's slowness flatters no ratio.
            self._heard[k] = arrival = info["received_timestamp"]
            self.commands.append((arrival - self._sent[k]) / 1e9)
            self.overridden += twist[TURN_RATE] != self._wanted[k]
            if len(self._heard) == len(self.ids):
                self.rounds.append((max(self._heard.values()) - self._sent[0]) / 1e9)

    def _places(self, count: int) -> np.ndarray:
        east, north = self._random.uniform(0, self._side, (2, count))
        return east + 1j * north
