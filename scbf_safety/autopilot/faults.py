"""Diagnostics for an autopilot, its link and its mission."""

from collections.abc import Iterator

from scbf_safety.autopilot.bridge import AutopilotBridge
from scbf_safety.autopilot.dialect import DEGREE
from scbf_safety.autopilot.link import MavlinkLink
from scbf_safety.autopilot.targets import PILOTS_TARGET
from scbf_safety.autopilot.telemetry import TIMEOUT
from scbf_safety.model.config import Limits
from scbf_safety.model.diagnostics import Diagnostic, Level

_FARTHEST = 100e3  # m from `geo_origin`; beyond it, the projection starts to stretch distances
_SPEED_TOLERANCE = 1.1


def faults_of(
    bridge: AutopilotBridge, link: MavlinkLink, limits: Limits, now: float, started: float
) -> Iterator[Diagnostic]:
    """All current faults of one vehicle. `started` is the time at which the node started."""
    name, state = bridge.agent, bridge.vehicle.telemetry
    if reason := bridge.protection.broken_off:
        message = f"the detour of {name} was aborted because {reason}; select AUTO to resume"
        level = Level.WARN if reason == PILOTS_TARGET else Level.ERROR
        yield Diagnostic(level, f"{name}: detour", message)
    if not state.is_alive(now):
        if (silent := now - max(state.heard, started)) > TIMEOUT:
            message = f"no heartbeat from system {bridge.system} on {link.name} for {silent:.0f} s"
            cause = link.why_silent(bridge.system)
            yield Diagnostic(Level.ERROR, f"{name}: link", f"{message}: {cause}")
    elif state.firmware is None:
        message = f"{name} is not ArduPilot's Rover, Plane or Sub, so it is never commanded"
        yield Diagnostic(Level.ERROR, f"{name}: autopilot", message)
    else:
        yield from _of_position(bridge)
        yield from _of_mission(bridge, limits, now, now - started > TIMEOUT)


def _of_position(bridge: AutopilotBridge) -> Iterator[Diagnostic]:
    name, state = bridge.agent, bridge.vehicle.telemetry
    if state.has_position is False:
        message = f"the autopilot of {name} has no valid position estimate"
        yield Diagnostic(Level.ERROR if state.is_armed else Level.WARN, f"{name}: fix", message)
    elif (own := state.navigation) and abs(own.position) > _FARTHEST:
        here = f"[{own.source.lat / DEGREE:.3f}, {own.source.lon / DEGREE:.3f}]"
        message = f"{name} is {abs(own.position) / 1e3:,.0f} km from geo_origin; set that to {here}"
        yield Diagnostic(Level.ERROR, f"{name}: geo_origin", message)
    if shortfall := bridge.enquiries.shortfall:
        message = (
            f"the positions of {name} arrive at {shortfall}: the link is too slow, or a ground "
            "station on the same port keeps resetting the rates"
        )
        yield Diagnostic(Level.WARN, f"{name}: rate", message)


def _of_mission(
    bridge: AutopilotBridge, limits: Limits, now: float, has_started: bool
) -> Iterator[Diagnostic]:
    name, vehicle, protection = bridge.agent, bridge.vehicle, bridge.protection
    if trouble := protection.switch.trouble:
        message = f"the autopilot of {name} {trouble} when it is asked to change its mode"
        yield Diagnostic(Level.ERROR, f"{name}: mode", message)
    is_exposed = bridge.protects and vehicle.telemetry.is_armed and not bridge.in_command
    if is_exposed and has_started and (hindrance := bridge.hindrance(now)):
        message = f"{name} is not protected: {hindrance}"
        yield Diagnostic(Level.WARN, f"{name}: unprotected", message)
    if vehicle.is_blocked:
        number, cause = vehicle.telemetry.item, bridge.verdicts.cause or "something"
        message = (
            f"{cause} keeps {name} from reaching item {number}; move that waypoint, or select "
            "the next item"
        )
        yield Diagnostic(Level.WARN, f"{name}: blocked", message)
    if vehicle.leg and vehicle.pace.speed > _SPEED_TOLERANCE * limits.max_speed:
        message = (
            f"the mission of {name} runs at {vehicle.pace.speed:.3g} m/s, but its "
            f"limits.max_speed is {limits.max_speed:g} m/s; slow the mission, or raise that limit"
        )
        yield Diagnostic(Level.WARN, f"{name}: speed", message)
