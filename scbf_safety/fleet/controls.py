"""What the operator has declared. It outlives any one picture, and every change is on record."""

import math
import numbers
from typing import Any, NamedTuple

from scbf_safety.errors import InputError
from scbf_safety.files.names import suggestion
from scbf_safety.model.checks import LARGEST
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.events import ControlChange
from scbf_safety.world.agent import Alongside
from scbf_safety.world.picture import Picture

LONGEST = 3600.0  # s for a timed control: a slip of the unit must not leave it on all day


class _Leave(NamedTuple):
    """One agent's leave to go alongside, with its `value` as it is on record."""

    value: dict[str, Any]
    until: float


class Controls:
    """A method that refuses raises `InputError`, and changes nothing."""

    _picture: Picture

    def __init__(self) -> None:
        self._alongside: dict[str, _Leave] = {}
        self._changes: list[ControlChange] = []
        self._time = math.nan

    def follow(self, now: float, picture: Picture) -> None:
        """Tell a new picture. If the clock has gone back, so does the end of each timed control."""
        self._picture = picture
        if now < self._time:  # up to a period may have passed unseen
            shift = now - self._time - picture.settings.filter.period
            self._alongside = {
                k: _Leave(x.value, x.until + shift) for k, x in self._alongside.items()
            }
        self.advance(now)

    def advance(self, now: float) -> None:
        """End what is over, and tell the picture of the rest."""
        if math.isnan(now):
            return
        self._time = now
        for agent, (value, until) in list(self._alongside.items()):
            leave = Alongside(value["body"], value["distance"], until) if now < until else None
            self._picture.agents[agent].alongside = leave
            if leave is None:
                del self._alongside[agent]
                self._changes.append(ControlChange(now, f"{agent}.alongside", value, None))

    def go_alongside(
        self, agent: str, now: float, body: str, distance: float, duration: float
    ) -> None:
        """As `Fleet.go_alongside`."""
        picture = self._picture
        self.advance(now)
        if agent not in picture.agents:
            raise InputError(f"{agent!r} is none of the agents{suggestion(agent, picture.agents)}")
        old = self._alongside.get(agent)
        if duration := _checked("duration", duration, LONGEST, "s"):
            distance = _checked("distance", distance, LARGEST, "m")
            if body == agent or not (body in picture.vehicles or picture.tracks.named(body)):
                raise InputError(f"{body!r} is no track and no other vehicle")
            value = {"body": body, "distance": distance, "duration": duration}
            self._alongside[agent] = _Leave(value, now + duration)
            self._changes.append(ControlChange(now, f"{agent}.alongside", old and old.value, value))
        elif old:
            self._alongside[agent] = _Leave(old.value, now)
        self.advance(now)

    def warnings(self, now: float) -> list[Diagnostic]:
        """One for each control that weakens protection now."""
        return [
            Diagnostic(
                Level.WARN,
                f"{agent}: alongside",
                f"{agent} may come within {value['distance']:g} m of {value['body']} while it is "
                f"slow, for another {math.ceil(until - now)} s",
            )
            for agent, (value, until) in self._alongside.items()
        ]

    def take_changes(self, now: float) -> list[ControlChange]:
        """Those since the last call."""
        changes, self._changes = self._changes, []
        return changes


def _checked(name: str, value: Any, most: float, unit: str) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 <= float(value) <= most
    ):
        raise InputError(f"{name} must be from 0 to {most:g} {unit}, not {value!r}")
    return float(value)
