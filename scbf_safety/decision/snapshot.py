"""Sorts the vehicles for one step: which are filtered, which are obstacles, and why."""

import cmath
import math
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import partial

from scbf_safety.decision import complaints
from scbf_safety.decision.berthing.filters import BerthingFilters
from scbf_safety.decision.berthing.leave import (
    ROUNDING,
    SPEED_TOLERANCE,
    Leave,
    held_back,
    reminder_of,
)
from scbf_safety.decision.berthing.limits import Berths
from scbf_safety.decision.group import Group
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.reports import SPEED, TURN_RATE, Twist, planar_twist
from scbf_safety.world.agent import Agent
from scbf_safety.world.picture import Picture
from scbf_safety.world.rows import ObstacleRows
from scbf_safety.world.vehicle import Vehicle

_LOITER_SHARE = 0.5  # of the turn limit, which leaves the filter room to either side
_APART = 2.0  # separations; a nearer alternative place would be an obstacle to the vehicle itself


class Snapshot:
    """The fault rules, applied to a picture at one time.

    Attributes:
        filtered: the agents that are filtered together, and give way to each other.
        obstacles: what they avoid: tracks, peers, and the other agents.
        tracked: the same, without the reports that the guard has found left out.
        berthing: each agent that is berthing or going alongside, as a group of its own.
        unresponsive: the agents that do not follow their commands, or None. The others avoid them.
            They are filtered too, so that one that responds again gets a safe command.
        unfiltered: commands that pass unchanged: stops, and all of them under bypass.
    """

    def __init__(
        self, picture: Picture, nominals: Mapping[str, Twist], now: float, enabled: bool,
        ready: bool, has_tracker: bool, berths: Berths, before: BerthingFilters,
    ) -> None:  # fmt: skip
        """`nominals` has each planner's last speed and turn rate. Until `ready`, none is filtered.

        `before` records which agents were berthing in the last step.
        """
        self.unfiltered: dict[str, Twist] = {}
        self.diagnostics: list[Diagnostic] = []
        self._picture, self._settings, self._now = picture, picture.settings, now
        self._has_tracker, self._enabled, self._berths = has_tracker, enabled, berths
        self._oldest = oldest = now - picture.settings.source_timeout

        self._bystanders: list[Vehicle] = []
        following: list[tuple[Agent, Twist]] = []
        unresponsive: list[tuple[Agent, Twist]] = []
        for agent in picture.agents.values():
            wanted = nominals.get(agent.id)
            if agent.nominal_time < oldest and wanted is not None:
                loiters = self._settings.fleet.on_planner_loss == "loiter"
                wanted = _loiter(agent, wanted) if loiters else None
            is_filtered = False
            if wanted is not None and not (enabled and any(wanted)):
                self.unfiltered[agent.id] = agent.within_turn_limit(wanted)
            elif wanted is not None and agent.is_located(now) and ready:
                (following if agent.steering.follows else unresponsive).append((agent, wanted))
                is_filtered = True
            if not picture.is_dismissed(agent.id):
                self._complain_of(agent, is_filtered or agent.id in self.unfiltered)
                if not is_filtered:
                    self._bystanders.append(agent)
        for peer in picture.peers.values():
            if not picture.is_dismissed(peer.id):
                self._check_odometry(peer, "it cannot be avoided precisely")
                self._bystanders.append(peer)

        if not following:  # the unresponsive become the main group; pilots only if alone
            manual = [each for each in unresponsive if each[0].steering.is_manual]
            guessed = [each for each in unresponsive if not each[0].steering.is_manual]
            following, unresponsive = (guessed, manual) if guessed else (manual, [])
        self.berthing: list[tuple[Group, Leave]] = []
        self._everyone = following + unresponsive
        if picture.settings.fleet.berths or any(x.alongside for x in picture.agents.values()):
            following = [x for x in following if not self._takes_leave(*x, before)]
        self.filtered = self._group(following)
        self.unresponsive = self._group(unresponsive) if unresponsive else None
        rows = self._rows(self.filtered)
        self.obstacles = self.tracked = rows.obstacles()
        if picture.settings.filter.guard_mode != "none":
            self._check_picture(rows)

    def obstacles_for(
        self, group: Group, leave: Leave | None = None, without: Container[str] = ()
    ) -> Obstacles:
        """The obstacles of a group other than `filtered`, with smaller radii under a `leave`."""
        rows = self._rows(group, without)
        self._add_missed(rows)
        if leave:
            rows.resize(partial(self._berths.radius_of, self._picture, group.members[0][0], leave))
        return rows.obstacles()

    def _takes_leave(self, agent: Agent, wanted: Twist, before: BerthingFilters) -> bool:
        """Whether an agent gets the berthing limits in this step. If so, add it to `berthing`.

        An agent that has come close keeps those limits, and is held slow, until it has room again.
        """
        picture, berths = self._picture, self._berths
        if not agent.steering.follows or not (leave := berths.leave_of(agent, picture)):
            return False
        _, velocity, heading, _ = agent.at(self._now, picture.drift)
        is_slow = leave.is_slow(velocity)
        if agent.limits.min_speed > leave.speed:  # A head current does not show that it can stop.
            is_slow = is_slow and leave.is_slow(velocity - picture.drift)
        if not (is_slow and leave.allows(wanted, picture.drift)) or agent.id in before.hurried:
            if not (is_slow or agent.id in before.agents):
                return False
            alone = Group([(agent, wanted)], picture, self._now)
            seen = self.obstacles_for(alone), self.obstacles_for(alone, leave)
            # Only an agent that was already berthing is checked a turning circle ahead.
            turning = 2 * agent.limits.max_speed / agent.limits.turn_rate
            ahead = cmath.rect(math.copysign(turning, wanted[SPEED]), heading)
            if not berths.is_hemmed_in(agent, leave, ahead * (agent.id in before.agents), *seen):
                return False
            if (held := leave.held(wanted, heading, picture.drift)) != wanted:
                wanted = held
                self.diagnostics.append(held_back(agent, leave))
        self.berthing.append((self._group([(agent, wanted)], leave), leave))
        if leave.berth:
            self.diagnostics.append(reminder_of(agent, leave, self._settings.fleet.berth_distance))
        return True

    def _check_picture(self, rows: ObstacleRows) -> None:
        picture, tracks = self._picture, self._picture.tracks
        set_aside = {report.id for report, _ in tracks.set_aside}
        timeout = self._settings.fleet.track_timeout
        picture.ledger.check(self._now, self.tracked, set_aside, tracks.scales, timeout)
        if picture.ledger.missed:  # the operator's controls apply to these reports too
            why_aside = picture.identities.why_aside
            picture.ledger.end([x for x in picture.ledger.missed if why_aside(x, self._now)])
        if missed := list(picture.ledger.missed):
            enforced = self._enabled and self._settings.filter.guard_mode == "enforce"
            self.diagnostics.append(complaints.of_picture(missed, enforced))
            self._add_missed(rows)
            self.obstacles = rows.obstacles()

    def _add_missed(self, rows: ObstacleRows) -> None:
        """Add the reports that the tracker has left out, dead-reckoned and grown like tracks."""
        picture = self._picture
        for report in picture.ledger.missed.values():
            if self._settings.filter.guard_mode == "enforce":
                velocity, age = report.velocity or 0j, self._now - report.stamp
                growth = picture.tracks.scales.growth(abs(velocity), max(age, 0.0))
                name = rows.free_name(report.id, picture.vehicles)
                place = report.position + velocity * age
                rows.add(name, place, velocity, 0j, report.safety_radius + growth)

    def _rows(self, group: Group, without: Container[str] = ()) -> ObstacleRows:
        picture, now, rows = self._picture, self._now, ObstacleRows()
        for peer in picture.peers.values():
            plan = picture.plan_of(peer.id, self._oldest)
            if peer.is_located(now) and plan is not None:
                rows.plans[peer.id] = plan
        steered: dict[Vehicle, bool] = dict.fromkeys(self._bystanders, False)
        if len(self._everyone) > len(group.members):
            own = {agent for agent, _ in group.members}
            steered |= {x: True for x, _ in self._everyone if x not in own and x.id not in without}
        doubted = [agent for agent, _ in group.members if agent.fixes.alternative]
        if steered or doubted:
            # A radius holds for all agents alike, so it has to suit the most demanding one.
            asked = max((agent.separation for agent, _ in group.members), default=0.0)
            for vehicle in (*steered, *doubted):
                is_known = now - vehicle.time <= self._settings.fleet.track_timeout
                if is_known and vehicle not in picture.tracks.stood_in_for:
                    self._add(rows, vehicle, asked, steered.get(vehicle, True), vehicle in steered)
        if self._has_tracker:
            picture.tracks.coast(now, rows)
        return rows

    def _add(
        self, rows: ObstacleRows, vehicle: Vehicle, asked: float, steered: bool, itself: bool
    ) -> None:
        position, velocity, doubt = vehicle.as_obstacle(self._now, self._picture.drift, steered)
        radius = max(vehicle.separation, asked) + doubt
        if itself:
            rows.add(vehicle.id, position, velocity, 0j, radius)
            if not vehicle.is_located(self._now):
                rows.guessed.append(vehicle.id)
            elif vehicle.scales.vertical_separation:
                rows.place_at(vehicle.height.at(self._now), vehicle.height.climb)
            if isinstance(vehicle, Agent) and not vehicle.steering.follows:
                turn_rate, surge, along, across = vehicle.manoeuvres.forecast
                rows.forecast(
                    turn_rate, surge, self._picture.tracks.statistics.duration, along, across
                )
        way = vehicle.alternative()
        if way and (vehicle.id in self._picture.peers or abs(way) > _APART * radius):
            rows.add(vehicle.alternative_id, position + way, velocity, 0j, radius)

    def _group(self, members: list[tuple[Agent, Twist]], leave: Leave | None = None) -> Group:
        limits = leave.limits(members[0][0].limits) if leave else None
        group = Group(members, self._picture, self._now, limits)
        if leave and leave.alongside:
            group.agents = replace(group.agents, time_to_berth=[0.0])
        elif members and self._settings.fleet.berths:
            times = self._berths.zones.times_to_reach(group.agents, self._picture.drift)
            group.agents = replace(group.agents, time_to_berth=times)
        for (agent, wanted), speed in zip(members, group.speed.tolist(), strict=True):
            if agent.steering.is_manual:  # a pilot is not bound by the limits
                continue
            if speed > SPEED_TOLERANCE * agent.limits.max_speed:
                self.diagnostics.append(complaints.of_speed(agent, f"moves at {speed:.3g} m/s"))
            elif wanted[SPEED] > ROUNDING * agent.limits.max_speed:
                asked = f"is asked for {wanted[SPEED]:.3g} m/s"
                self.diagnostics.append(complaints.of_speed(agent, asked))
        return group

    def _complain_of(self, agent: Agent, is_sent: bool) -> None:
        """Add the diagnostics for an agent's faults, each with its effect on the commands."""
        now, steering = self._now, agent.steering
        is_unheard = agent.nominal is None and self._picture.started >= self._oldest
        if agent.nominal_time < self._oldest and not is_unheard:
            outcome = "gets no commands" + " and is an obstacle to the rest" * self._enabled
            if is_sent:
                outcome = "loiters" if self._enabled else "loiters unprotected"
            if is_sent and steering.is_manual:
                outcome = "will loiter once it is handed back"
            self.diagnostics.append(complaints.of_silent_planner(agent, now, outcome))
        if not agent.is_located(now) or agent.twists.overruled:
            passing = (
                "only stops are sent to it" if self._enabled else "its commands pass unchecked"
            )
            self._check_odometry(agent, passing if is_sent else "no commands are sent to it")
        if steering.departs and not (steering.awaits_witness or steering.is_manual):
            self.diagnostics += complaints.of_steering(agent, self._enabled)

    def _check_odometry(self, vehicle: Vehicle, outcome: str) -> None:
        awaited = self._now - vehicle.listed <= vehicle.scales.source_timeout
        if vehicle.is_located(self._now):
            if vehicle.twists.overruled:
                self.diagnostics.append(complaints.of_twist(vehicle))
        elif vehicle.motion is not None or not awaited:
            is_tracked = vehicle in self._picture.tracks.stood_in_for
            fault = complaints.of_silent_odometry(vehicle, self._now, outcome, is_tracked)
            self.diagnostics.append(fault)


def _loiter(agent: Agent, last: Twist) -> Twist | None:
    """A level circle at the last speed, to the side of the last turn. None unless going ahead."""
    if last[SPEED] <= 0:
        return None
    side = 1 if last[TURN_RATE] > 0 else -1
    return planar_twist(last[SPEED], side * _LOITER_SHARE * agent.limits.turn_rate)
