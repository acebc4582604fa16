"""Match a log's vehicles to the configured agents, and derive the settings for the replay."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from scbf_safety.errors import InputError
from scbf_safety.files.projection import rough_offset
from scbf_safety.settings.config import Settings
from scbf_safety.settings.zones import ZONE_PARAMETERS
from scbf_safety.tools.recordings.ardupilot.follower import LoggedVehicle
from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog
from scbf_safety.tools.recordings.ardupilot.survey import SurveyedSystem, survey

_LINK = "udp://:14550"  # never opened: it only tells the filter that there is an autopilot
_NOT_LOGGED = ("peers", "nmea_sources", "lidar_topics")
_FARTHEST = 100e3  # m from `geo_origin`, beyond which the `mavlink` node reports an error


class LogCast(NamedTuple):
    """The agents of a log, the `parameters` adapted to it, and the `settings` built from them."""

    vehicles: list[LoggedVehicle]
    parameters: dict[str, Any]
    settings: Settings
    notes: list[str]
    origin_notes: list[str]


def cast_of(
    log: AutopilotLog,
    given: Mapping[str, Any],
    build: Callable[[dict[str, Any]], Settings],
    tick: Callable[[], object],
) -> LogCast:
    """Survey a log, and choose its agents.

    `build` turns the user's `given` parameters into settings.
    """
    found, notes = survey(log, tick), list[str]()
    parameters = {name: x for name, x in given.items() if name not in _NOT_LOGGED}
    if unheard := [name for name in _NOT_LOGGED if given.get(name)]:
        notes.append(f"Not used, since they are not in a log: {', '.join(unheard)}.")
    first_fix = next(iter(found.values())).first_fix
    parameters["geo_origin"] = given.get("geo_origin") or first_fix
    if not any(name.endswith("mavlink_link") and x for name, x in given.items()):
        parameters["mavlink_link"] = _LINK
    settings = build(parameters)

    systems = _systems(log, found, settings)
    if given.get("agents"):
        parameters["agents"] = list(systems)
    for agent, system in systems.items():
        firmware, times = found[system].firmware, log.reboots[system]
        assert firmware
        number = f" with system id {system}" * (log.kind == "tlog")
        notes.append(f"{agent} is the log's {firmware.name}{number}.")
        notes += [f"The autopilot of {agent} was started {times + 1} times."] * bool(times)
    if others := [str(each) for each in found if each not in systems.values()]:
        notes.append(f"Not used: system {', '.join(others)}. Set mavlink_system to choose.")

    chosen = [found[system] for system in systems.values()]
    assert chosen[0].first_fix
    assert settings.fleet.geo_origin
    far = abs(rough_offset(settings.fleet.geo_origin, chosen[0].first_fix))
    origin: list[str] = []
    here = "{:.7f}, {:.7f}".format(*chosen[0].first_fix)
    if not given.get("geo_origin") or far > _FARTHEST:
        if given.get("geo_origin") and _has_zones(given):
            raise InputError(
                f"{log.path} is {far / 1e3:,.0f} km from geo_origin and the zones; it is at {here}"
            )
        parameters["geo_origin"] = chosen[0].first_fix
        instead = f", as the configured one is {far / 1e3:,.0f} km away" * (
            bool(given.get("geo_origin"))
        )
        origin = [f"The first fix, {here}, is the geo_origin{instead}."]
    settings = build(parameters)
    vehicles = [LoggedVehicle(agent, k, found[k], settings) for agent, k in systems.items()]
    return LogCast(vehicles, parameters, settings, notes, origin)


def _systems(
    log: AutopilotLog, found: Mapping[int, SurveyedSystem], settings: Settings
) -> dict[str, int]:
    """The system id of each agent. A single agent matches a single vehicle, whatever its id."""
    wanted = {agent: settings.autopilot.system_of(agent) for agent in settings.fleet.commanded}
    if len(wanted) == len(found) == 1:
        return dict(zip(wanted, found, strict=True))
    ids = {k: k for k in found}
    if log.kind == "bin":
        ids = {int(x.parameters.get("SYSID_THISMAV", k)): k for k, x in found.items()}
    systems = {agent: ids[system] for agent, system in wanted.items() if system in ids}
    if not systems or len({*systems.values()}) < len(systems):
        held = ", ".join(map(str, ids))
        raise InputError(
            f"{log.path} holds system {held}; choose each agent's system with mavlink_system"
        )
    return systems


def _has_zones(given: Mapping[str, Any]) -> bool:
    return any(name.partition(".")[0] in ZONE_PARAMETERS and x for name, x in given.items())
