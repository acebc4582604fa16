"""The topics of a bag that a replay uses."""

from dataclasses import dataclass, field

from scbf_safety.inputs.sensor_messages import FIX, Sensor
from scbf_safety.tools.recordings.bags.scanning import Channel


@dataclass
class Topics:
    """The topics to replay. An agent without an entry in `commands` follows its recorded motion."""

    agents: tuple[str, ...]
    odometry: dict[str, Channel]  # or fixes, of agents and peers
    commands: dict[str, Channel] = field(default_factory=dict)
    sent: dict[str, Channel] = field(default_factory=dict)  # what the vehicles really got
    others: list[Channel] = field(default_factory=list)  # obstacles and plans
    sensors: dict[Sensor, Channel] = field(default_factory=dict)  # other than fixes
    routes: dict[str, Channel] = field(default_factory=dict)
    transforms: list[Channel] = field(default_factory=list)  # only if some frame needs them
    unused: list[Channel] = field(default_factory=list)
    in_command: dict[str, Channel] = field(default_factory=dict)
    labels: list[Channel] = field(default_factory=list)  # the names of tracks
    tf_heard: list[Channel] | None = None  # the tf topics that the filter used, if the bag says
    renamed: dict[str, Channel] = field(default_factory=dict)  # by their configured names
    missing: list[str] = field(default_factory=list)  # the filter's topics that have no message

    @property
    def channels(self) -> list[Channel]:
        """Every topic that is used."""
        used = (*self.odometry.values(), *self.commands.values(), *self.sent.values(), *self.others)
        more = (*self.sensors.values(), *self.routes.values(), *self.transforms)
        return list(dict.fromkeys((*used, *more, *self.in_command.values(), *self.labels)))

    def channel_of(self, sensor: Sensor) -> Channel | None:
        """A sensor's topic. A vehicle's fixes are stored under `odometry`."""
        is_fix = sensor.parameter == "fix_topic"
        return self.odometry.get(sensor.vehicle) if is_fix else self.sensors.get(sensor)

    @property
    def names(self) -> dict[str, tuple[str, str]]:
        """Each vehicle's odometry and command topics, as the bag calls them."""
        commands = {name: channel.topic for name, channel in self.commands.items()}
        return {
            name: (channel.topic, commands.get(name, channel.topic))
            for name, channel in self.odometry.items()
        }

    def notes(self) -> list[str]:
        """Notes for the user on which topics were chosen."""
        notes = [
            f"{name}: {'fixes' if channel.kind == FIX else 'odometry'} from {channel.topic}"
            + (
                f", nominal commands from {self.commands[name].topic}."
                if name in self.commands
                else "."
            )
            for name, channel in self.odometry.items()
        ]
        if unplanned := [name for name in self.agents if name not in self.commands]:
            notes.append(
                f"The bag has no commands for {', '.join(unplanned)}, "
                "so the recorded motion is taken as the nominal."
            )
        if self.others:
            notes.append(
                f"Obstacles from {', '.join(each.topic for each in self.others)}; between and "
                "after their reports they are dead-reckoned."
            )
        more = {"Sensors": self.sensors.values(), "Routes": self.routes.values()}
        for what, channels in (*more.items(), ("Transforms", self.transforms)):
            if channels:
                notes.append(f"{what} from {', '.join(each.topic for each in channels)}.")
        if self.missing:
            notes.append(f"Warning: the bag has no message on {', '.join(self.missing)}.")
        if self.unused:
            notes.append(
                f"Not used: {', '.join(each.topic for each in self.unused)}. "
                "Set odom_topic or cmd_vel_in_topic to choose otherwise."
            )
        return notes
