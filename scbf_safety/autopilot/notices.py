"""Short lines for the ground station, each said once."""

import math
from collections.abc import Callable

from scbf_safety.autopilot.dialect import Message, mavlink

_LONGEST = 50  # characters in a STATUSTEXT
_PREFIX = "SCBF: "


class Notices:
    """`lines` holds them in full for the node's log, until it takes them."""

    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self.lines: list[str] = []
        self._topics: dict[str, tuple[str, float]] = {}  # what holds since when
        self._said: dict[str, str] = {}

    def say(self, text: str, is_warning: bool) -> None:
        """Send a line now."""
        self.lines.append(text)
        severity = mavlink.MAV_SEVERITY_WARNING if is_warning else mavlink.MAV_SEVERITY_NOTICE
        line = (_PREFIX + text).encode("ascii", "replace")[:_LONGEST]
        self._send(mavlink.MAVLink_statustext_message(severity, line))

    def take_as_told(self, topic: str, text: str) -> None:
        """Note that the operator knows how a topic stands."""
        self._said[topic] = text

    def keep_told(
        self, now: float, topic: str, text: str, is_warning: bool, patience: float
    ) -> None:
        """Say how a topic stands, once that has held for `patience`. Empty text is not said."""
        if self._topics.get(topic, ("", -math.inf))[0] != text:
            self._topics[topic] = text, now
        if text != self._said.get(topic, "") and now - self._topics[topic][1] >= patience:
            self._said[topic] = text
            if text:
                self.say(text, is_warning)
