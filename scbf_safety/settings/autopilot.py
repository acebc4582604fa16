"""The link to an ArduPilot autopilot, and what the `mavlink` node may do over it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import Parameter, validate
from scbf_safety.settings.endpoints import Endpoint, endpoint

_USUAL = {"udp": 14550, "udpout": 14550, "tcp": 5760, "serial": 115200}
_BAUD_RATES = (19200, 38400, 57600, 115200, 230400, 460800, 500000, 921600, 1500000)
_SYSTEMS = range(1, 256)


@dataclass(frozen=True)
class AutopilotConfig:
    """The MAVLink parameters. By default there is no autopilot and no `mavlink` node."""

    mavlink_link: Annotated[
        str,
        Parameter("Connection to an ArduPilot autopilot: a UDP or TCP address, or a serial device"),
    ] = ""
    mavlink_system: Annotated[
        int, Parameter("The autopilot's MAVLink system id, `SYSID_THISMAV`")
    ] = 1
    mavlink_key_file: Annotated[
        str, Parameter("File that holds the passphrase or key for MAVLink 2 signing")
    ] = ""
    protect_mission: Annotated[
        bool,
        Parameter(
            "Let the filter take the autopilot out of AUTO to steer a detour; if false, it only "
            "warns"
        ),
    ] = False
    mavlink_links: Annotated[
        Mapping[str, str], Parameter("The link of each vehicle that has its own")
    ] = field(default_factory=dict, hash=False)
    mavlink_systems: Annotated[
        Mapping[str, int], Parameter("The system id of each vehicle that has its own")
    ] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        validate(self)
        if self.mavlink_link:
            _link("mavlink_link", self.mavlink_link)
        for vehicle, text in self.mavlink_links.items():
            _link(f"overrides.{vehicle}.mavlink_link", text)
        systems = {f"overrides.{name}.": x for name, x in self.mavlink_systems.items()}
        for prefix, system in {"": self.mavlink_system, **systems}.items():
            if isinstance(system, bool) or system not in _SYSTEMS:
                raise ConfigError(f"{prefix}mavlink_system must be from 1 to 255, not {system!r}")
        for name in ("mavlink_key_file", "protect_mission"):
            if getattr(self, name) and not (self.mavlink_link or self.mavlink_links):
                raise ConfigError(f"{name} needs mavlink_link")

    def link_of(self, vehicle: str) -> Endpoint | None:
        """The vehicle's MAVLink endpoint, or None if it has no autopilot."""
        text = self.mavlink_links.get(vehicle, self.mavlink_link)
        return _link("mavlink_link", text) if text else None

    def system_of(self, vehicle: str) -> int:
        """The vehicle's MAVLink system id."""
        return int(self.mavlink_systems.get(vehicle, self.mavlink_system))

    def protects(self, vehicle: str) -> bool:
        """Whether the filter may take this vehicle out of AUTO."""
        return self.protect_mission and bool(self.mavlink_link or vehicle in self.mavlink_links)


def _link(parameter: str, text: Any) -> Endpoint:
    """Parse a link. MAVProxy's forms are accepted too: udpin:HOST:PORT and /dev/DEVICE,RATE."""
    if not isinstance(text, str):
        raise ConfigError(f"{parameter} must be text, not {text!r}")
    text = re.sub(r"^udpin:", "udp:", re.sub(r",(\d+)$", r"?baud=\1", text.strip()))
    return endpoint(parameter, text, _USUAL, _BAUD_RATES)
