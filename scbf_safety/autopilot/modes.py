"""Changing an autopilot's mode without ever overruling somebody else's change."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scbf_safety.autopilot.dialect import Message, command, mavlink
from scbf_safety.autopilot.telemetry import TIMEOUT

_AGAIN = 1.0  # s without effect, after which a request is repeated
_AFTER_REFUSAL = 5.0  # s before asking again: each refusal sounds at the ground station


@dataclass
class _ModeRequest:
    wanted: int
    time: float
    is_answered: bool = False
    overtaken_by: int | None = None  # a mode that somebody chose while it was on its way


class ModeSwitch:
    """MAVLink has no "change the mode only if it is still AUTO".

    So each request is remembered for as long as it may be on its way. If one takes effect after a
    pilot's or a failsafe's change, that change is asked for again until it is back.

    Attributes:
        trouble: why requests come to nothing, until one succeeds.
    """

    def __init__(self, system: int, send: Callable[[Message], None]) -> None:
        self._system, self._send = system, send
        self._requests: list[_ModeRequest] = []
        self._to_restore: int | None = None
        self._not_before, self._trying_since = -math.inf, math.inf
        self.trouble = ""

    def ask(self, now: float, heard: float, wanted: int) -> None:
        """A request is repeated only if the old mode was still `heard` well after it."""
        if not (pending := self._pending(now)):
            self._trying_since = now
        elif pending[-1].wanted == wanted and heard - pending[-1].time < _AGAIN:
            return
        if now >= self._not_before:
            if now - self._trying_since > TIMEOUT:
                self.trouble = "does not answer"
            self._requests.append(_ModeRequest(wanted, now))
            custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
            self._send(command(self._system, mavlink.MAV_CMD_DO_SET_MODE, custom, wanted))

    def restore(self, now: float, heard: float) -> bool:
        """Ask for a mode that a late request has replaced. False if there is none."""
        if self._to_restore is not None:
            self.ask(now, heard, self._to_restore)
        return self._to_restore is not None

    def awaits(self, now: float, mode: int) -> bool:
        """Whether a request for that mode has just left, and nobody has chosen another since."""
        last = self._requests[-1] if self._requests and self._to_restore is None else None
        if last is None or last.overtaken_by is not None:
            return False
        return last.wanted == mode and now - last.time < TIMEOUT

    def take_answer(self, now: float, result: int) -> None:
        """Take the result in a COMMAND_ACK. ArduPilot sends it before the new mode."""
        if request := next((each for each in self._pending(now) if not each.is_answered), None):
            request.is_answered = True
            if result != mavlink.MAV_RESULT_ACCEPTED:
                self._requests.remove(request)
                self._not_before, self._to_restore = now + _AFTER_REFUSAL, None
                self.trouble = "refuses"

    def is_own(self, now: float, mode: int) -> bool:
        """Take a change of mode. True if it was asked for, and is to stay."""
        cause = next((each for each in self._pending(now) if each.wanted == mode), None)
        was_restoring, self._to_restore = self._to_restore is not None, None
        self._requests = [x for x in self._requests if x is not cause and not x.is_answered]
        if cause is None:
            for each in self._requests:
                each.overtaken_by = mode
            return False
        self._to_restore, self.trouble, self._trying_since = cause.overtaken_by, "", now
        if was_restoring:
            for each in self._requests:
                each.overtaken_by = None if each.wanted == mode else mode
        return cause.overtaken_by is None and not was_restoring

    def _pending(self, now: float) -> list[_ModeRequest]:
        self._requests = [each for each in self._requests if now - each.time <= TIMEOUT]
        return self._requests
