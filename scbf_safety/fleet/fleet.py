"""The one way from a message to a command. The node, every tool and any program drive this."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from scbf_safety.decision.decider import Decider, Decision
from scbf_safety.decision.filter.guarded import failure_of
from scbf_safety.fleet.controls import Controls
from scbf_safety.fleet.departures import Departures
from scbf_safety.fleet.manual import disown
from scbf_safety.inputs.frames import Frames
from scbf_safety.inputs.gnss.origin import GeoOrigin
from scbf_safety.inputs.obstacles import ObstacleInput
from scbf_safety.inputs.odometry import OdometryInput
from scbf_safety.inputs.planners import PlannerInput
from scbf_safety.inputs.routes import RouteInput
from scbf_safety.inputs.sensors import SensorInput
from scbf_safety.inputs.sources import Sources, vehicle_topics
from scbf_safety.inputs.tf.tree import Transforms, TransformTree
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level
from scbf_safety.model.reports import Odometry, Track, Twist
from scbf_safety.outputs.helm import Helm
from scbf_safety.outputs.interventions import Interventions
from scbf_safety.outputs.step import Step
from scbf_safety.settings.changes import live_changes
from scbf_safety.settings.config import Settings
from scbf_safety.world.picture import Picture


class Fleet:
    """The safety filter, with all that lies between it and the vehicles' sensors and autopilots.

    Hand it each message as it arrives, with `now` from the one clock that also times the steps.
    Step when `nominal` returns True, and at the latest one period after the last step. No message
    makes it raise: what it cannot use is dropped and shows in the step's diagnostics. The
    operator's controls raise `InputError` when they refuse, and hold through any fresh start.

    Attributes:
        picture: all that it knows.
        used: how many messages of each sensor were taken, by topic.
    """

    picture: Picture
    _frames: Frames
    _obstacles: ObstacleInput

    def __init__(
        self,
        settings: Settings,
        topics: Mapping[str, tuple[str, str]] | None = None,
        *,
        open_loop: bool = False,
        transforms: Transforms | None = None,
        name_of: Callable[[str], str] = str,
    ) -> None:
        """The diagnostics call a topic by `name_of`, unless `topics` has its vehicle's two.

        With `open_loop` its commands do not reach the vehicles, as in a replay. They are then
        judged only by the commands that `sent` reports. `transforms` joins frames, as tf does.
        """
        settings.check_overrides()
        self.settings, self.used = settings, Counter[str]()
        self._topics = vehicle_topics(settings, name_of) | dict(topics or {})
        self._open_loop, self._transforms, self._name_of = open_loop, transforms, name_of
        self._incidents, self._geo_origin = Incidents(), GeoOrigin(settings)
        self._decider, self._recovering = Decider(settings.filter), False
        self._interventions, self._controls = Interventions(), Controls()
        self._departures = Departures(settings)
        self._start(math.nan)  # so that the first message does not wait for a library to load

    def _start(self, now: float) -> None:
        """Wire the stages. The inputs write the picture, and the later stages read it."""
        self._now = now
        frame = self._frames.settled if self._recovering else ""
        heard = self._obstacles.last_heard if self._recovering else {}
        self.picture = picture = Picture(self.settings, self._topics, self._incidents, now)
        sources = Sources(picture, self._incidents, self._name_of, self._transforms is not None)
        self._frames = frames = Frames(picture, self._transforms or TransformTree(), frame)
        self._odometry = OdometryInput(picture, sources, frames)
        self._sensors = SensorInput(
            picture, sources, frames, self._odometry, self._geo_origin, self.used
        )
        self._obstacles = ObstacleInput(picture, sources, frames, heard)
        self._planners = PlannerInput(picture, sources, frames)
        self._routes = RouteInput(picture, sources, frames)
        self._decider.reset()
        self._controls.follow(now, picture)
        self._helm = Helm(picture, self._open_loop)

    def step(self, now: float) -> Step:
        """Decide every agent's command."""
        now, picture = self._advance(now), self.picture
        self._controls.advance(now)
        self._planners.next_round(now)
        self._routes.advance(now)
        silences = [*self._obstacles.silences(now), *self._sensors.silences(now)]
        waiting = self._waiting(now, silences) if self._recovering else []
        self._recovering, nominals = bool(waiting), self._helm.nominals(now)
        decided, agents, obstacles, result, faults = self._decide(now, nominals, not waiting)
        commands = self._helm.commands(decided)
        if (manual := self._controls.on_manual) and result:
            disown(result, manual)

        # What the vehicles are told is news for the next step.
        picture.add_commands(decided, result.ids if result else ())
        for name, twist in () if self._open_loop else decided.items():
            picture.agents[name].sent(now, twist, nominals[name])
        faults += waiting + silences + self._incidents.current(now)
        faults += (
            self._controls.reminders(now) + picture.tracks.warnings + self._departures.warnings
        )
        step = Step(
            now, self._frames.common, self.enabled, commands, agents, obstacles, picture.drift,
            result, faults, nominals, decided, picture.tracks.set_aside,
            self._controls.take_changes(now),
            standing_by=[*filter(self.settings.autopilot.protects, manual)],
        )  # fmt: skip
        self._explain(step)
        return step

    def odometry(self, vehicle: str, now: float, report: Odometry, body: str = "") -> None:
        """Take the odometry of an agent or a peer. `body` is the message's `child_frame_id`."""
        now = self._advance(now)
        self._odometry.take(vehicle, now, report, body)

    def sense(self, topic: str, now: float, message: Any, stamp: float | None = None) -> None:
        """Take a sensor's message: any object with the fields of its ROS type.

        `topic` is one that the settings name, and `stamp` replaces that of the message.
        """
        now = self._advance(now)
        self._sensors.take(topic, now, message, stamp)

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Take news of any number of obstacles. Even none shows that the feed is alive."""
        now = self._advance(now)
        self._obstacles.tracks(now, frame, tracks)

    def lost(self, now: float, ids: Iterable[str]) -> None:
        """Take a sensor's word that it has given up these of its `tracks`. They end at once."""
        self._advance(now)
        self._obstacles.lost(ids)

    def names(self, names: Mapping[str, str]) -> None:
        """Take what people call some of the `tracks`, by id, such as the names of ships."""
        self._interventions.name(names)

    def obstacle_odometry(self, obstacle: str, now: float, report: Odometry) -> None:
        """Take an obstacle that is published as odometry."""
        now = self._advance(now)
        self._obstacles.odometry(obstacle, now, report)

    def nominal(self, agent: str, now: float, twist: Twist) -> bool:
        """Take a planner's command. True once every active agent has a new one: time to step."""
        now = self._advance(now)
        return self._planners.nominal(agent, now, twist)

    def route(
        self, agent: str, now: float, frame: str, points: ArrayLike, stamp: float | None = None
    ) -> None:
        """Take the (k, 2) points along which an agent's planner will steer it, if any.

        A planner's message has a `stamp`. If it names the odometry's frame, it shares its `origin`.
        """
        now = self._advance(now)
        self._routes.take(agent, now, stamp, frame, points)

    def plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Take a peer's entry of `FilterResult.plans`, from its step at `stamp`."""
        now = self._advance(now)
        self._planners.plan(peer, now, stamp, frame, path)

    def sent(self, agent: str, now: float, twist: Twist) -> None:
        """With `open_loop`: take a command that the vehicle was really sent."""
        now = self._advance(now)
        self._planners.sent(agent, now, twist)

    @property
    def enabled(self) -> bool:
        """Set it to False to bypass the filter. The turn limit and timeouts still hold."""
        return self._controls.enabled

    @enabled.setter
    def enabled(self, enabled: bool) -> None:
        self._controls.enable(enabled)

    def bypass(self, now: float, duration: float) -> None:
        """Bypass the filter for up to an hour. A `duration` of zero ends any bypass."""
        self._controls.bypass(self._advance(now), duration)

    def in_command(self, agent: str, now: float, in_command: bool) -> None:
        """Take word of whether an agent is under the filter's command, or on manual."""
        self._controls.in_command(agent, self._advance(now), in_command)

    def dismiss(self, now: float, body: str) -> None:
        """Forget a silent peer, agent or track until it is heard again."""
        self._controls.dismiss(self._advance(now), body)

    def go_alongside(
        self, agent: str, now: float, body: str, distance: float, duration: float
    ) -> None:
        """Let a slow agent come within `distance` of one body. A `duration` of zero ends that."""
        self._controls.go_alongside(agent, self._advance(now), body, distance, duration)

    @property
    def dropped(self) -> Mapping[str, int]:
        """How many messages were unusable, by topic."""
        return self._incidents.dropped

    @property
    def left_out(self) -> Mapping[str, Mapping[str, int]]:
        """How many of a lidar's returns, discs and sweeps were not used, by topic and by reason."""
        return self._incidents.left_out

    @property
    def geo_origin(self) -> tuple[float, float] | None:
        """The latitude and longitude of x = 0, y = 0: the configured ones, or the first fix."""
        return self._geo_origin.origin

    def picture_at(self, now: float) -> Picture:
        """`picture`, once the clock is at `now`. After a jump of the clock it is a new one."""
        self._advance(now)
        return self.picture

    def reset(self) -> None:
        """Forget every report, command and plan."""
        self._controls.advance(self._now)
        self._now, self._recovering = math.nan, False  # so the next call starts afresh

    def recover(self) -> None:
        """Start afresh after an exception, and judge no command against a half-empty picture.

        Only stops and the bypass pass until every source has been heard again, or has timed out.
        """
        self.reset()
        self._recovering = True

    def reconfigure(self, settings: Settings) -> None:
        """Change live parameters, all or none, and keep what is known."""
        changes = live_changes(self.settings, settings)
        self._decider.reconfigure(settings.filter)
        self._controls.reconfigure(changes, {*self.settings.fleet.peers} ^ {*settings.fleet.peers})
        self.settings = settings
        self._topics = vehicle_topics(settings, self._name_of) | self._topics
        self._departures.follow(settings)
        if not math.isnan(self._now):
            self.picture.reconfigure(settings, self._topics, self._now)
            for stage in (self._frames, self._odometry, self._sensors, self._planners):
                stage.reconfigure()

    def _decide(self, now: float, nominals: Mapping[str, Twist], ready: bool) -> Decision:
        """Under the guard, a step that raises is taken again, for the ways out alone."""
        picture = self.picture
        try:
            picture.advance(now)
            return self._decider.decide(picture, nominals, now, self.enabled, ready)
        except Exception as error:
            if self.settings.filter.guard_mode != "enforce":
                raise
            picture.restart_tracker()
            failure = failure_of("the step", error)
            return self._decider.decide(picture, nominals, now, self.enabled, ready, failure)

    def _explain(self, step: Step) -> None:
        """Add the interventions. A fault in the explanation must not cost a command."""
        try:
            step.interventions.extend(self._interventions.follow(step, self.picture))
        except Exception as error:
            message = failure_of("explaining an intervention", error)
            self._incidents.note(step.time, Level.ERROR, "internal: explanation", message)

    def _waiting(self, now: float, silences: list[Diagnostic]) -> list[Diagnostic]:
        """The fault of a recovery that is not over."""
        silent = {each.name.removesuffix(": silent") for each in silences}
        awaited = {*self._obstacles.warming_up(now), *(set(self._sensors.warming_up()) - silent)}
        if not awaited and now - self.picture.started >= self.picture.longest_timeout:
            message = "the filter has started afresh; a body is unknown until its next report"
            self._incidents.note(now, Level.WARN, "internal: recovered", message)
            return []
        topics = ", ".join(sorted(awaited)) or "every source"
        outcome = "no commands are sent" if self.enabled else "only the bypass lets commands pass"
        message = f"{outcome} until {topics} has been heard again"
        return [Diagnostic(Level.ERROR, "internal: recovering", message)]

    def _advance(self, now: float) -> float:
        """Follow the clock, which never runs backward for the filter: a jump starts it afresh."""
        elapsed = now - self._now
        if 0 <= elapsed <= self.settings.fleet.track_timeout:
            self._now = now
        elif not -self.settings.filter.period <= elapsed < 0:
            if not math.isnan(elapsed):
                self._controls.advance(self._now)
                message = f"the clock jumped by {elapsed:+.1f} s, so the filter started afresh"
                self._incidents.note(now, Level.WARN, "clock: jump", message)
                if self._transforms:
                    self._transforms.clear()
            self._start(now)
        return self._now
