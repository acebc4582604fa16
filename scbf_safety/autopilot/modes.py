"""Changing an autopilot's mode without ever overruling somebody else's change."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scbf_safety.autopilot.dialect import Message, command, mavlink

_ANSWER = 1.0  # s for which a request may still be on its way, even by radio
_AFTER_REFUSAL = 5.0  # s before asking again: each refusal sounds at the ground station


@dataclass
class _ModeRequest:
    wanted: int
    time: float
    is_answered: bool = False
    overtaken_by: int | None = None  # a mode that somebody chose while it was on its way


class ModeSwitch:
    """MAVLink has no "change the mode only if it is still AUTO".

    So if a request turns out to have arrived just after a pilot's or a failsafe's change, that
    change is made again.

    Attributes:
        trouble: why the last request came to nothing, until one succeeds.
    """

    def __init__(self, system: int, send: Callable[[Message], None]) -> None:
        self._system, self._send = system, send
        self._request: _ModeRequest | None = None
        self._not_before = -math.inf
        self.trouble = ""

    def ask(self, now: float, heard: float, wanted: int) -> None:
        """A request is repeated only if the old mode was still `heard` well after it."""
        if now < self._not_before:
            return
        if request := self._request:
            if heard - request.time < _ANSWER:
                return
            if request.wanted == wanted:
                self.trouble = "does not answer"
        self._request = _ModeRequest(wanted, now)
        self._set(wanted)

    def awaits(self, now: float, mode: int) -> bool:
        """Whether a request for that mode is on its way, and nobody has chosen another since."""
        if (request := self._request) is None or request.overtaken_by is not None:
            return False
        return request.wanted == mode and now - request.time < _ANSWER

    def take_answer(self, now: float, result: int) -> None:
        """Take the result in a COMMAND_ACK for a change of mode."""
        if not (request := self._request):
            return
        request.is_answered = True
        if result != mavlink.MAV_RESULT_ACCEPTED:
            self._request, self._not_before, self.trouble = None, now + _AFTER_REFUSAL, "refuses"
        elif request.overtaken_by is not None:
            self._request = None
            self._set(request.overtaken_by)

    def is_own(self, now: float, mode: int) -> bool:
        """Take a change of mode. True if it is the one that was asked for."""
        request, self._request = self._request, None
        if request is None or now - request.time > 3 * _ANSWER:
            return False
        if mode != request.wanted:
            if not request.is_answered:
                self._request, request.overtaken_by = request, mode
            return False
        if request.overtaken_by is not None:
            self._set(request.overtaken_by)
            return False
        self.trouble = ""
        return True

    def _set(self, mode: int) -> None:
        custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        self._send(command(self._system, mavlink.MAV_CMD_DO_SET_MODE, custom, mode))
