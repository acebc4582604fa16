"""`Fleet`: the whole path from messages to commands, which the node and every tool run."""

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
    """The safety filter together with its input checks, tracker and command conversion.

    This is the class that the ROS node runs. `SafetyFilter` takes its inputs as true. `Fleet` adds
    the fault rules, the forecasts of obstacles, and the sensors, frames and autopilots that its
    settings name.

    Pass each message to its method as it arrives. Call `step` when `nominal` returns True, and at
    the latest one period after the last step. Every `now` is in seconds, on one clock. If that
    clock jumps back by more than a period, or ahead by more than `track_timeout`, the fleet resets.

    A bad message raises no exception. It is dropped, and shows in the diagnostics of the next step.
    Calling `nominal`, `route` or `sent` for an id that is not an agent's raises `KeyError`.
    The operator's controls are different: a refused request raises `InputError` and changes
    nothing. Each use of a control that changes something is listed in the next `Step.changes`. The
    controls stay in force through `reset`, `recover` and a jump of the clock.

    Attributes:
        settings: The settings in force. Use `reconfigure` to change them.
        picture: The world model, with all vehicles and tracks. Its type is not public interface.
        used: How many messages of each sensor were used, by topic.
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
        """Create a fleet that has received no messages yet.

        Args:
            settings: The result of `build_settings`.
            topics: By vehicle id, the names of its odometry topic and its nominal command topic,
                for use in diagnostics.
            open_loop: True if the commands do not reach the vehicles, as in a replay. Their
                steering is then checked only against the commands passed to `sent`.
            transforms: A `TransformTree`, with which inputs in other frames are transformed to the
                common frame, as by tf.
            name_of: Maps a configured topic to the name that diagnostics show, such as its name
                after remapping. An entry in `topics` takes precedence.

        Raises:
            ConfigError: An id under `overrides` looks like a misspelling of a vehicle's id.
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
        """Create an empty picture, the inputs that write it and the stages that read it."""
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
        """Decide every agent's command.

        Args:
            now: The present time, s.

        Returns:
            The commands to send, with the reasons and the diagnostics.
        """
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

        # The next step needs these commands, for dead reckoning and to check the steering.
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
        """Receive the odometry of an agent or a peer.

        Args:
            vehicle: The vehicle's id. Odometry of a vehicle that is in neither `agents` nor `peers`
                is dropped with a warning.
            now: The time of arrival, s.
            report: The pose and the twist.
            body: The message's `child_frame_id`. With `transforms`, give it unless it is
                `base_link`.
        """
        now = self._advance(now)
        self._odometry.take(vehicle, now, report, body)

    def sense(self, topic: str, now: float, message: Any, stamp: float | None = None) -> None:
        """Receive a message from a GNSS receiver, a compass or a lidar.

        Args:
            topic: A topic that `fix_topic`, `heading_topic`, `velocity_topic` or `lidar_topics`
                names.
            now: The time of arrival, s.
            message: Any object with the fields of the topic's ROS message type.
            stamp: The time of the measurement, s, to use instead of the message's own stamp.
        """
        now = self._advance(now)
        self._sensors.take(topic, now, message, stamp)

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Receive reports of any number of obstacles.

        Args:
            now: The time of arrival, s.
            frame: The frame of the reports. An empty name means the common frame.
            tracks: The reports. An empty list is useful too, as it shows that the feed works.
        """
        now = self._advance(now)
        self._obstacles.tracks(now, frame, tracks)

    def lost(self, now: float, ids: Iterable[str]) -> None:
        """End tracks at once, because their sensor has declared them lost.

        Args:
            now: The time of arrival, s.
            ids: The ids under which the obstacles were passed to `tracks`.
        """
        self._advance(now)
        self._obstacles.lost(ids)

    def names(self, names: Mapping[str, str]) -> None:
        """Receive display names for tracks, such as ships' names, for use in interventions.

        Args:
            names: The name of each track, by id.
        """
        self._interventions.name(names)

    def obstacle_odometry(self, obstacle: str, now: float, report: Odometry) -> None:
        """Receive a report of one obstacle in the form of odometry.

        Args:
            obstacle: The obstacle's id.
            now: The time of arrival, s.
            report: Its pose and twist. A velocity or a height of exactly zero means unknown.
        """
        now = self._advance(now)
        self._obstacles.odometry(obstacle, now, report)

    def nominal(self, agent: str, now: float, twist: Twist) -> bool:
        """Receive a planner's command.

        Args:
            agent: The agent's id.
            now: The time of arrival, s.
            twist: Linear x, y and z in m/s, then angular x, y and z in rad/s. The parameters
                `steering` and `axes` say how it is read. All zeros is a stop, which always passes.

        Returns:
            True once every active agent has a new command, which is the time to call `step`.
        """
        now = self._advance(now)
        return self._planners.nominal(agent, now, twist)

    def route(
        self, agent: str, now: float, frame: str, points: ArrayLike, stamp: float | None = None
    ) -> None:
        """Receive the route along which an agent's planner will steer it.

        Args:
            agent: The agent's id.
            now: The time of arrival, s.
            frame: The frame of the points.
            points: (k, 2) x and y, m. An empty route withdraws the previous one.
            stamp: The stamp of the planner's message, s, if the route came in one. A stamped route
                in the frame of the agent's odometry is placed by the agent's `origin`, as that
                odometry is.
        """
        now = self._advance(now)
        self._routes.take(agent, now, stamp, frame, points)

    def plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Receive the plan that a peer's filter has published.

        Args:
            peer: The peer's id. A plan of any other vehicle is ignored.
            now: The time of arrival, s.
            stamp: The time of the peer's step, s.
            frame: The frame of the plan.
            path: (k, 3) rows of time, x and y: the peer's entry of `FilterResult.plans`.
        """
        now = self._advance(now)
        self._planners.plan(peer, now, stamp, frame, path)

    def sent(self, agent: str, now: float, twist: Twist) -> None:
        """With `open_loop`, receive a command that the vehicle was really sent.

        Args:
            agent: The agent's id.
            now: The time at which the command was sent, s.
            twist: The command, in the same form as for `nominal`.
        """
        now = self._advance(now)
        self._planners.sent(agent, now, twist)

    @property
    def enabled(self) -> bool:
        """False while the filter is bypassed. Set it to start or end a bypass with no time limit.

        During a bypass, nominal commands pass unfiltered. The turn limit and the timeouts still
        apply.
        """
        return self._controls.enabled

    @enabled.setter
    def enabled(self, enabled: bool) -> None:
        self._controls.enable(enabled)

    def bypass(self, now: float, duration: float) -> None:
        """Let nominal commands pass unfiltered for a limited time.

        Args:
            now: The present time, s.
            duration: At most 3,600 s. Zero ends any bypass.

        Raises:
            InputError: The duration is out of range.
        """
        self._controls.bypass(self._advance(now), duration)

    def in_command(self, agent: str, now: float, in_command: bool) -> None:
        """Declare whether an agent follows the filter's commands, or is steered by a pilot.

        Args:
            agent: The agent's id.
            now: The present time, s.
            in_command: False while the agent is on manual. The other vehicles then give way to it.

        Raises:
            InputError: The agent is unknown, or `in_command` is neither True nor False.
        """
        self._controls.in_command(agent, self._advance(now), in_command)

    def dismiss(self, now: float, body: str) -> None:
        """Stop avoiding a silent peer, agent or track, until new data for it arrives.

        Args:
            now: The present time, s.
            body: The id of the vehicle or the track.

        Raises:
            InputError: The body is unknown, or is not silent.
        """
        self._controls.dismiss(self._advance(now), body)

    def go_alongside(
        self, agent: str, now: float, body: str, distance: float, duration: float
    ) -> None:
        """Let an agent come closer than usual to one body, while the agent is slow.

        Args:
            agent: The agent's id.
            now: The present time, s.
            body: The id of the vehicle or the track to approach.
            distance: The distance to keep between the two centres, m. It must cover both hulls.
            duration: How long the permission lasts, at most 3,600 s. Zero ends it.

        Raises:
            InputError: The agent or the body is unknown, the two are the same, or a number is out
                of range.
        """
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
        """Advance the clock to `now`, s, and return `picture`, which is new after a clock jump."""
        self._advance(now)
        return self.picture

    def reset(self) -> None:
        """Forget every report, command and plan. The operator's controls stay in force."""
        self._controls.advance(self._now)
        self._now, self._recovering = math.nan, False  # so the next call starts afresh

    def recover(self) -> None:
        """Reset after an exception, and send no filtered command until the inputs are back.

        A command that was checked against a half-empty world model would not be safe. So only stops
        and bypassed commands pass until every source has sent a message again, or has timed out.
        The node calls this after an exception.
        """
        self.reset()
        self._recovering = True

    def reconfigure(self, settings: Settings) -> None:
        """Change parameters while running, and keep all tracks and plans.

        Args:
            settings: The complete new settings, from `build_settings`.

        Raises:
            ConfigError: A parameter differs that cannot change at run time. Nothing is changed.
        """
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
        """Decide a step. If that raises under `guard: enforce`, retry with the ways out alone."""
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
        """Add the interventions to a step. An exception here must not block the commands."""
        try:
            step.interventions.extend(self._interventions.follow(step, self.picture))
        except Exception as error:
            message = failure_of("explaining an intervention", error)
            self._incidents.note(step.time, Level.ERROR, "internal: explanation", message)

    def _waiting(self, now: float, silences: list[Diagnostic]) -> list[Diagnostic]:
        """An ERROR while a recovery still waits for sources, and otherwise an empty list."""
        silent = {each.name.removesuffix(": silent") for each in silences}
        awaited = {*self._obstacles.warming_up(now), *(set(self._sensors.warming_up()) - silent)}
        if not awaited and now - self.picture.started >= self.picture.longest_timeout:
            message = "the filter has started afresh; each body is unknown until its next report"
            self._incidents.note(now, Level.WARN, "internal: recovered", message)
            return []
        topics = ", ".join(sorted(awaited)) or "every source"
        outcome = "no commands are sent" if self.enabled else "only the bypass lets commands pass"
        message = f"{outcome} until a message has arrived from {topics}"
        return [Diagnostic(Level.ERROR, "internal: recovering", message)]

    def _advance(self, now: float) -> float:
        """Advance the filter's clock, which never runs backward. A jump resets the filter."""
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
