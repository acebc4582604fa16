"""Sends status lines to the ground station, without repeating them."""

import math
from collections.abc import Callable

from scbf_safety.autopilot.dialect import Message, mavlink

_LONGEST = 50  # characters in a STATUSTEXT
_PREFIX = "SCBF: "


class Notices:
    """Sends STATUSTEXT messages. `lines` queues the untruncated texts for the node's log."""

    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self.lines: list[str] = []
        # By subject: the current text, and its start.
        self._topics: dict[str, tuple[str, float]] = {}
        self._said: dict[str, str] = {}

    def say(self, text: str, is_warning: bool) -> None:
        """Send a line now."""
        self.lines.append(text)
        severity = mavlink.MAV_SEVERITY_WARNING if is_warning else mavlink.MAV_SEVERITY_NOTICE
        line = (_PREFIX + text).encode("ascii", "replace")[:_LONGEST]
        self._send(mavlink.MAVLink_statustext_message(severity, line))

    def take_as_told(self, topic: str, text: str) -> None:
        """Record `text` as already announced for `topic`, without sending it."""
        self._said[topic] = text

    def keep_told(
        self, now: float, topic: str, text: str, is_warning: bool, patience: float
    ) -> None:
        """Send `text` once, when it has been the state of `topic` for `patience` seconds.

        An empty text is never sent.
        """
        if self._topics.get(topic, ("", -math.inf))[0] != text:
            self._topics[topic] = text, now
        if text != self._said.get(topic, "") and now - self._topics[topic][1] >= patience:
            self._said[topic] = text
            if text:
                self.say(text, is_warning)
