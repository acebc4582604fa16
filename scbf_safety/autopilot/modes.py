"""Changes an autopilot's mode without overriding a change by the pilot or a failsafe."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scbf_safety.autopilot.dialect import Message, command, mavlink
from scbf_safety.autopilot.telemetry import TIMEOUT

_AGAIN = 1.0  # s without effect, after which a request is repeated
_AFTER_REFUSAL = 5.0  # s before asking again, since each refusal beeps at the ground station


@dataclass
class _ModeRequest:
    wanted: int
    time: float
    restores: bool  # it restores a mode that the pilot or a failsafe chose
    is_answered: bool = False
    has_appeared: bool = False  # the mode appeared without an ACK, perhaps by the pilot's choice


class ModeSwitch:
    """Requests modes, and undoes a request that overrode somebody else's change of mode.

    MAVLink has no "change the mode only if it is still AUTO". So each request is remembered for as
    long as it may be in transit. If it takes effect after a change by the pilot or a failsafe,
    their mode is requested until it is back.

    Attributes:
        trouble: "refuses" or "does not answer" after failed requests, until one succeeds.
    """

    def __init__(self, system: int, send: Callable[[Message], None]) -> None:
        self._system, self._send = system, send
        self._requests: list[_ModeRequest] = []
        self._mode = -1
        self._chosen: int | None = None  # by somebody else, while a request was on its way
        self._not_before, self._trying_since = -math.inf, math.inf
        self.trouble = ""

    def ask(self, now: float, heard: float, wanted: int) -> None:
        """Request the mode `wanted`. `heard` is the time of the last heartbeat.

        A request is repeated only if a heartbeat well after it still shows the old mode.
        """
        if not (same := self._awaited(now, wanted)):
            self._trying_since = now
        elif heard - same[-1].time < _AGAIN:
            return
        if now >= self._not_before:
            if now - self._trying_since > TIMEOUT:
                self.trouble = "does not answer"
            self._requests.append(_ModeRequest(wanted, now, wanted == self._chosen))
            custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
            self._send(command(self._system, mavlink.MAV_CMD_DO_SET_MODE, custom, wanted))

    def restore(self, now: float, heard: float) -> bool:
        """Request somebody else's mode again if our request overrode it.

        Returns True while that has happened or may still happen.
        """
        if self._chosen is None:
            return False
        if self._mode != self._chosen:
            self.ask(now, heard, self._chosen)
        elif all(each.wanted == self._chosen for each in self._pending(now)):
            self._chosen = None
        return self._chosen is not None

    def awaits(self, now: float, mode: int) -> bool:
        """Whether a request for `mode` is in transit, and nobody has chosen another mode since."""
        return self._chosen is None and bool(self._awaited(now, mode))

    def take_answer(self, now: float, result: int) -> None:
        """Process the result in a COMMAND_ACK, which ArduPilot sends before the new mode."""
        if request := next((each for each in self._pending(now) if not each.is_answered), None):
            request.is_answered, request.has_appeared = True, False
            if result != mavlink.MAV_RESULT_ACCEPTED:
                self._requests.remove(request)
                self._not_before, self._chosen = now + _AFTER_REFUSAL, None
                self.trouble = "refuses"

    def is_own(self, now: float, mode: int) -> bool:
        """Record a change of mode. True if we requested it, and it overrode nobody's choice."""
        self._mode, causes = mode, self._awaited(now, mode)
        self._requests = [each for each in self._requests if not each.is_answered]
        if not causes:
            self._chosen = mode if self._requests else None
            return False
        if not any(each.is_answered for each in causes):
            causes[0].has_appeared = True
            if causes[0].restores:  # whoever chose that mode before may well have done so again
                self._chosen = mode
        self.trouble, self._trying_since = "", now
        return self._chosen is None

    def _awaited(self, now: float, mode: int) -> list[_ModeRequest]:
        return [x for x in self._pending(now) if x.wanted == mode and not x.has_appeared]

    def _pending(self, now: float) -> list[_ModeRequest]:
        self._requests = [each for each in self._requests if now - each.time <= TIMEOUT]
        return self._requests
