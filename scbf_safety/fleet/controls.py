"""The operator's controls: bypass, manual, dismissal and going alongside.

They stay in force when the picture is reset, and every change is recorded.
"""

import math
import numbers
from collections.abc import Iterable
from typing import Any, NamedTuple

from scbf_safety.errors import InputError
from scbf_safety.files.names import suggestion
from scbf_safety.fleet.reminders import ALONGSIDE, BYPASS, DISMISSED, IN_COMMAND, reminder
from scbf_safety.model.checks import LARGEST
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.events import ControlChange
from scbf_safety.model.reports import SAME_INSTANT
from scbf_safety.world.agent import Alongside
from scbf_safety.world.picture import Picture

_LONGEST = 3600.0  # s; the longest timed control, so that a wrong unit cannot leave one on all day
_AT_REST = {BYPASS: False, IN_COMMAND: True, DISMISSED: False, ALONGSIDE: None}


class _Declared(NamedTuple):
    """A control's recorded value and end time. `heard` is a dismissed body's last report time."""

    value: Any
    until: float = math.inf
    heard: float = -math.inf


class Controls:
    """Implements the controls of `Fleet`. A refused request raises `InputError`."""

    _picture: Picture

    def __init__(self) -> None:
        self._changes: list[ControlChange] = []
        self._in_force: dict[tuple[str, str], _Declared] = {}  # by kind and by whom it concerns
        self._time = math.nan

    @property
    def enabled(self) -> bool:
        """Whether there is no bypass."""
        return (BYPASS, "") not in self._in_force

    @property
    def on_manual(self) -> set[str]:
        """The agents that a pilot steers."""
        return {subject for kind, subject in self._in_force if kind == IN_COMMAND}

    def follow(self, now: float, picture: Picture) -> None:
        """Apply the controls to a new picture. If the clock went back, so do their end times."""
        self._picture, period = picture, picture.settings.filter.period
        shift = now - self._time - period if now < self._time else 0.0  # a period may go unseen
        for key, declared in self._in_force.items():
            self._in_force[key] = declared._replace(until=declared.until + shift)
            self._tell(*key)
        self.advance(now)

    def advance(self, now: float) -> None:
        """End each control that has expired, and each dismissal of a body that reports again."""
        if math.isnan(now):
            return
        self._time = now
        for (kind, subject), declared in list(self._in_force.items()):
            heard = self._picture.last_heard(subject) if kind == DISMISSED else -math.inf
            is_back = heard > -math.inf and abs(heard - declared.heard) >= SAME_INSTANT
            if is_back or now >= declared.until:
                self._set(now, kind, subject, None)

    def enable(self, enabled: bool) -> None:
        self._set(math.nan, BYPASS, "", None if enabled else _Declared(True))

    def bypass(self, now: float, duration: float) -> None:
        duration = _checked("duration", duration, _LONGEST, "s")
        self.advance(now)
        self._set(now, BYPASS, "", _Declared(duration, now + duration) if duration else None)

    def in_command(self, agent: str, now: float, in_command: bool) -> None:
        self._check_agent(agent)
        if in_command not in (True, False):
            raise InputError(f"in_command must be True or False, not {in_command!r}")
        self._set(now, IN_COMMAND, agent, None if in_command else _Declared(False))

    def dismiss(self, now: float, body: str) -> None:
        picture, until = self._picture, math.inf
        self.advance(now)
        if (DISMISSED, body) in self._in_force:
            return
        self._check_body(body)
        if body not in picture.vehicles:  # by then the track would have ended in any case
            body = picture.tracks.named(body)[0].report.id
            until = now + picture.settings.fleet.track_timeout
        if not picture.is_silent(body, now):
            raise InputError(f"{body} is still reporting, and only a silent body can be dismissed")
        self._set(now, DISMISSED, body, _Declared(True, until, picture.last_heard(body)))

    def go_alongside(
        self, agent: str, now: float, body: str, distance: float, duration: float
    ) -> None:
        self._check_agent(agent)
        declared = None
        if duration := _checked("duration", duration, _LONGEST, "s"):
            distance = _checked("distance", distance, LARGEST, "m")
            self._check_body(body)
            if body == agent:
                raise InputError(f"{agent} cannot go alongside itself")
            value = {"body": body, "distance": distance, "duration": duration}
            declared = _Declared(value, now + duration)
        self.advance(now)
        self._set(now, ALONGSIDE, agent, declared)

    def reconfigure(self, changes: Iterable[tuple[str, Any, Any]], peers: Iterable[str]) -> None:
        """Record parameter changes, and end the dismissal of `peers` that were added or removed."""
        self._changes += [ControlChange(math.nan, *each) for each in changes]
        for peer in sorted(peers):
            self._set(math.nan, DISMISSED, peer, None)

    def take_changes(self, now: float) -> list[ControlChange]:
        """Return and clear the changes since the last step. Those without a time get `now`."""
        changes, self._changes = self._changes, []
        return [each._replace(time=now) if math.isnan(each.time) else each for each in changes]

    def reminders(self, now: float) -> list[Diagnostic]:
        """A WARN for each control that weakens protection at present."""
        found = (
            reminder(self._picture, kind, subject, declared.value, declared.until - now)
            for (kind, subject), declared in self._in_force.items()
        )
        return [each for each in found if each]

    def _set(self, now: float, kind: str, subject: str, declared: _Declared | None) -> None:
        """Put a control in force, or with None end it."""
        before = self._in_force.pop((kind, subject), None)
        if declared:
            self._in_force[kind, subject] = declared
        if declared != before:
            old, new = (each.value if each else _AT_REST[kind] for each in (before, declared))
            name = f"{subject}.{kind}" if subject else kind
            self._changes.append(ControlChange(now, name, old, new))
            self._tell(kind, subject)

    def _tell(self, kind: str, subject: str) -> None:
        picture, declared = self._picture, self._in_force.get((kind, subject))
        if kind == IN_COMMAND:
            picture.agents[subject].hand_over(to_pilot=bool(declared))
        elif kind == DISMISSED:
            picture.dismiss(subject, bool(declared))
        elif kind == ALONGSIDE and declared:
            body, distance = declared.value["body"], declared.value["distance"]
            picture.agents[subject].alongside = Alongside(body, distance, declared.until)
        elif kind == ALONGSIDE:
            picture.agents[subject].alongside = None

    def _check_agent(self, agent: str) -> None:
        if agent not in (agents := self._picture.agents):
            raise InputError(f"{agent!r} is none of the agents{suggestion(agent, agents)}")

    def _check_body(self, body: str) -> None:
        vehicles = self._picture.vehicles
        if body not in vehicles and not self._picture.tracks.named(body):
            raise InputError(
                f"{body!r} is neither a track nor a vehicle{suggestion(body, vehicles)}"
            )


def _checked(name: str, value: Any, most: float, unit: str) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and 0 <= value <= most):
        raise InputError(f"{name} must be from 0 to {most:g} {unit}, not {value!r}")
    return float(value)
