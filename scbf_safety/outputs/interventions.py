"""When the filter starts and stops changing an agent's commands, and why."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.events import Intervention, body_of, plain_name
from scbf_safety.model.status import Status
from scbf_safety.outputs.step import Step
from scbf_safety.outputs.threats import Shoreline, Threat, distance_now, foreseen, may_manoeuvre
from scbf_safety.outputs.wording import actions_of, end_line, start_line
from scbf_safety.world.picture import Picture

# A pause shorter than both of these is part of one manoeuvre.
_QUIET_PERIODS = 10
_QUIET_TURN = math.pi / 2  # rad at the turn limit


@dataclass
class _Running:
    start: Intervention
    actions: list[str]
    last: float  # when its cause last changed a command
    passed: float = math.nan


class Interventions:
    """Detects interventions. An agent has at most one, while one cause keeps changing its commands.

    This object survives a reset of the filter, so that every start is followed by an end.
    """

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self._running: dict[str, _Running] = {}
        self._picture: Picture | None = None
        self._shore = Shoreline()

    def name(self, names: Mapping[str, str]) -> None:
        """Store display names of tracks. When full, drop the name that was updated longest ago."""
        for body, name in names.items():
            self._names.pop(body, None)
            self._names[body] = plain_name(name)
            if len(self._names) > MAX_OBSTACLES:
                del self._names[next(iter(self._names))]

    def follow(self, step: Step, picture: Picture) -> list[Intervention]:
        """The interventions that start or end in this step."""
        is_fresh, self._picture, result = picture is not self._picture, picture, step.result
        if not self._running and not (result and result.status):
            return []
        rows = {
            name: row
            for row in (np.flatnonzero(result.overridden).tolist() if result else ())
            if result and not _hindrance(step, picture, name := result.ids[row])
        }
        news = []
        for agent, running in list(self._running.items()):
            reason = "the filter started afresh" if is_fresh else _hindrance(step, picture, agent)
            if reason := reason or self._go_on(step, picture, running, rows.get(agent)):
                news.append(self._end(step.time, self._running.pop(agent), reason))
        for agent in (name for name in rows if name not in self._running):
            news.append(self._start(step, picture, agent, rows[agent]))
        return news

    def _start(self, step: Step, picture: Picture, agent: str, row: int) -> Intervention:
        cause = next(iter(_causes(step, agent, row)), "")
        actions = [*filter(None, actions_of(step, picture.agents[agent], row))]
        threat, passed = Threat(), distance_now(step, picture, agent, cause, self._shore)
        if step.result and step.result.agent_status[row] != Status.OUTSIDE_ZONE:
            threat = foreseen(step, picture, agent, cause, self._shore)
        action = " and ".join(actions) or "holding its speed"
        start = Intervention(
            step.time, agent, True, cause, self._name_of(cause), *threat, action, 0.0, passed, ""
        )
        self._running[agent] = _Running(start, actions or [action], step.time, passed)
        return start._replace(text=start_line(start, may_manoeuvre(step, cause)))

    def _go_on(self, step: Step, picture: Picture, running: _Running, row: int | None) -> str:
        """Update a running intervention. Returns why it has ended, or "" if it goes on.

        `row` is the agent's row in the result if its command was overridden, and otherwise None.
        """
        agent, cause = picture.agents[running.start.agent], running.start.cause
        distance = distance_now(step, picture, agent.id, cause, self._shore)
        running.passed = float(np.fmin(running.passed, distance))
        if row is not None and _is_same(running.start, step, row, picture):
            running.last = step.time
            # Every turn is followed by a turn back, so only the first turn is recorded.
            if (other := actions_of(step, agent, row)[1]) and other not in running.actions:
                running.actions.append(other)
        period = picture.settings.filter.period
        quiet = max(_QUIET_PERIODS * period, _QUIET_TURN / agent.limits.turn_rate)
        if step.time - running.last <= quiet:
            return ""
        return "its planner steers again" if row is None else "another cause has taken over"

    def _end(self, now: float, running: _Running, reason: str) -> Intervention:
        start = running.start
        end = start._replace(
            time=now,
            active=False,
            name=self._name_of(start.cause),
            action=", ".join(running.actions),
            duration=running.last - start.time,
            passed=running.passed,
        )
        return end._replace(text=end_line(end, reason))

    def _name_of(self, body: str) -> str:
        """A body's display name. `id#2` shares that of `id`; our own AIS gets its vehicle's id."""
        source = body.rpartition("#")[0] or body
        if self._picture and (owner := self._picture.identities.owners.get(source)):
            return owner.id
        return self._names.get(body) or self._names.get(source, "")


def _causes(step: Step, agent: str, row: int) -> Sequence[str]:
    assert step.result is not None
    by_guard = step.result.guard_causes.get(agent, ()) if step.result.refused[row] else ()
    return (*by_guard, *step.result.causes.get(agent, ()))


def _is_same(start: Intervention, step: Step, row: int, picture: Picture) -> bool:
    """Whether a step's causes continue the intervention that began with `start`.

    Vehicles of the fleet plan around each other, so until the closest point of approach any of them
    may appear as the cause.
    """
    causes = _causes(step, start.agent, row)
    if not causes or body_of(start.cause) in map(body_of, causes):
        return True
    is_ahead = step.time <= start.time + start.closest_time
    return is_ahead and all(each in picture.vehicles for each in (start.cause, *causes))


def _hindrance(step: Step, picture: Picture, agent: str) -> str:
    """Why the filter's commands do not steer this agent, or "" if they do."""
    if not step.enabled:
        return "the filter is bypassed"
    if (steering := picture.agents[agent].steering).is_manual:
        return "it is steered by hand"
    if not steering.follows:
        return "it does not follow its commands"
    if agent not in step.commands:
        return "it gets no commands"
    return "" if agent in step.agents.ids else "its planner has stopped it"
