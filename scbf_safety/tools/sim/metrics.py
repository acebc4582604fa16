"""The figures of `summary.json`, gathered frame by frame in bounded memory."""

import math
from collections import Counter
from typing import Any

import numpy as np

from scbf_safety.model.events import body_of
from scbf_safety.model.status import Status
from scbf_safety.tools.sim.assurance import Assurance
from scbf_safety.tools.sim.doubts import Doubts
from scbf_safety.tools.sim.episodes import MAX_LISTED, Episodes
from scbf_safety.tools.sim.logbook import Logbook
from scbf_safety.tools.sim.places import when_and_where
from scbf_safety.tools.sim.record import DecisionRecord, Frame, RunSetup, Tracking
from scbf_safety.tools.sim.separation import Approach, approaches
from scbf_safety.tools.sim.zone_watch import ZoneWatch

SUMMARY_VERSION = 1
_EPISODE_GAP_PERIODS = 10
_ROUNDING = 1 + 1e-9


class Metrics:
    """Scores a run from the positions in its frames, independently of the filter's estimates."""

    def __init__(self, scene: RunSetup) -> None:
        self.scene = scene
        self.switches: list[tuple[float, str, str, int]] = []  # the first MAX_LISTED
        self._switch_count = 0
        self._last: Frame | None = None
        self._start = 0.0
        self._steps = 0
        self._agents: set[str] = set()
        self._closest: dict[str, Any] | None = None
        self._origins: dict[str, Any] = {"start_utc": None, "geo_origin": None}
        gap = _EPISODE_GAP_PERIODS * scene.config.period
        self._losses, self._interventions, self._doubts = Episodes(gap), Episodes(gap), Doubts(gap)
        self._assurance = Assurance(scene.config.guard_mode, gap)
        self._logbook = Logbook(gap)
        self._statuses: Counter[Status] = Counter()
        self._breach: dict[str, Any] | None = None
        self._zones = ZoneWatch(scene.config)
        self._arrivals: dict[str, float | None] = {}
        self._formation_error_evading: float | None = None

    def add(self, frame: Frame) -> float:
        """Add a frame. Return the smallest ratio of distance to limit since the previous frame."""
        near = approaches(self._last, frame, self.scene.config)
        if self._last is None:
            self._start = frame.time
            self._origins["start_utc"] = when_and_where(frame, frame.time)["utc"]
        self._origins["geo_origin"] = frame.geo_origin and list(frame.geo_origin)
        self._last = frame
        self._steps += 1
        self._agents.update(frame.agents.ids)
        self._statuses.update(frame.status.values())
        self._breach = self._breach or self._find_breach(frame)
        self._zones.add(frame)
        self._doubts.add(frame)
        self._logbook.add(frame)
        for approach in near:
            self._add_approach(frame, approach)
        evading = frame.decision is not None and self._add_decision(frame, frame.decision)
        if frame.tracking is not None:
            self._add_tracking(frame.time, frame.tracking, evading)
        return near[0].ratio if near else math.inf

    def summary(self) -> dict[str, Any]:
        """The run so far, in the format that docs/cli.md describes."""
        tracking = self._last.tracking if self._last else None
        passes = (*self._losses.listed, *filter(None, [self._closest]))
        mentioned = {each["other"] for each in passes}
        mentioned.update(*(each["causes"] for each in self._interventions.listed))
        return {
            "version": SUMMARY_VERSION,
            "title": self.scene.title,
            "method": self.scene.config.method,
            "open_loop": self.scene.open_loop,
            "agents": sorted(self._agents),
            "duration": self._last.time - self._start if self._last else 0.0,
            "steps": self._steps,
            "separation_kept": self._losses.count == 0,
            "closest": self._closest,
            "limits_respected": self._breach is None,
            "first_breach": self._breach,
            "zones": self._zones.closest,
            "final_cross_track_error": tracking and abs(tracking.cross_track_error),
            "final_formation_error": tracking and tracking.formation_error,
            "formation_error_evading": self._formation_error_evading,
            "arrivals": self._arrivals,
            "status_steps": {status.name.lower(): self._statuses[status] for status in Status},
            "q_switches": self._switch_count,
            "loss_count": self._losses.count,
            "losses": self._losses.listed,
            "intervention_count": self._interventions.count,
            "interventions": self._interventions.listed,
            "doubt_count": self._doubts.episodes.count,
            "doubts": self._doubts.episodes.listed,
            "guard": self._assurance.summary(),
            **self._logbook.summary(),
            **self._origins,
            "names": {body: name for body, name in self.scene.names.items() if body in mentioned},
        }

    def _add_approach(self, frame: Frame, approach: Approach) -> None:
        def facts() -> dict[str, Any]:
            return approach._asdict() | when_and_where(frame, approach.time, approach.agent)

        if self._closest is None or approach.ratio < self._closest["ratio"]:
            self._closest = facts()
        if approach.ratio < 1:
            pair = frozenset((approach.agent, body_of(approach.other)))
            loss = self._losses.extend(pair, frame.time)
            if approach.ratio < loss.get("ratio", math.inf):
                loss.update(facts())

    def _add_decision(self, frame: Frame, decision: DecisionRecord) -> bool:
        """Record one step's decisions. Return whether an obstacle caused an intervention."""
        if len(decision.assured):  # a bag may have the filter's status but not the guard's
            self._assurance.add(frame.time, decision)
        evading = False
        for row in np.flatnonzero(decision.overridden).tolist():
            agent = decision.ids[row]
            causes = decision.causes.get(agent, ())
            episode = self._interventions.extend(agent, frame.time, agent=agent, causes=[])
            if "action" not in episode:
                episode |= when_and_where(frame, frame.time, agent)
            if not episode.get("action"):  # a recorded message may come a step after its status
                episode |= self._logbook.reasons(agent)
            known = episode["causes"]
            known += [cause for cause in causes if cause not in known][: MAX_LISTED - len(known)]
            evading = evading or not set(causes).isdisjoint(frame.obstacles.ids)
        self._switch_count += len(decision.switches)
        for first, second, q in decision.switches[: MAX_LISTED - len(self.switches)]:
            self.switches.append((frame.time, first, second, int(q)))
        return evading

    def _add_tracking(self, time: float, tracking: Tracking, evading: bool) -> None:
        for agent, arrived in tracking.arrived.items():
            if self._arrivals.get(agent) is None:
                self._arrivals[agent] = time if arrived else None
        if evading:
            worst = max(self._formation_error_evading or 0.0, tracking.formation_error)
            self._formation_error_evading = worst

    def _find_breach(self, frame: Frame) -> dict[str, Any] | None:
        speeds, turn_rates = np.asarray(frame.agents.speed), np.asarray(frame.turn_rate)
        for agent, speed, turn_rate in zip(frame.agents.ids, speeds, turn_rates, strict=True):
            limits = (frame.config or self.scene.config).limits_of(agent)
            least = -math.inf if self.scene.may_rest else limits.min_speed / _ROUNDING
            if abs(turn_rate) > limits.turn_rate * _ROUNDING:
                quantity, value = "turn_rate", turn_rate
            elif not least <= speed <= limits.max_speed * _ROUNDING:
                quantity, value = "speed", speed
            else:
                continue
            return {"time": frame.time, "agent": agent, "quantity": quantity, "value": float(value)}
        return None
