"""Warnings for settings that protect less than those with which the filter started."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from scbf_safety.files.names import listed, suggestion
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.zones import Vertices
from scbf_safety.settings.config import Settings

_GUARDS = ("none", "watch", "enforce")


class Departures:
    """Computes `warnings` once per change of the settings, so that a step only copies them."""

    warnings: list[Diagnostic]

    def __init__(self, start: Settings) -> None:
        self._start, self._ever_listed = start, set[str]()
        self.follow(start)

    def follow(self, settings: Settings) -> None:
        """Recompute the warnings for new settings."""
        self.warnings = [
            Diagnostic(Level.WARN, f"{name}: weakened", f"since the start, {change}")
            for name, change in _weakened(self._start, settings)
        ]
        vehicles = self._ever_listed
        vehicles.update(settings.fleet.vehicles)
        if unused := sorted(settings.overridden - vehicles):
            message = (
                f"overrides.{listed(unused)} will only apply once it is listed in peers"
                f"{suggestion(unused[0], vehicles - settings.overridden)}"
            )
            self.warnings.append(Diagnostic(Level.WARN, "overrides: unused", message))


def _weakened(start: Settings, now: Settings) -> Iterator[tuple[str, str]]:
    before, after = _margins(start), _margins(now)
    for name, then in before.items():
        if after[name] < then:
            was = f"from {then:g} " if then < math.inf else ""
            yield name, f"{name} has been lowered {was}to {after[name]:g}"
    if _GUARDS.index(now.filter.guard_mode) < _GUARDS.index(start.filter.guard_mode):
        yield "guard", f"guard has been set to {now.filter.guard_mode}"
    if gone := [peer for peer in start.fleet.peers if peer not in now.fleet.peers]:
        yield "peers", f"{listed(gone)} has been taken out of peers"
    if opened := _outside(start.keep_out, list(now.keep_out.values())):
        yield "keep_out", f"keep_out.{listed(opened)} has been removed or made smaller"
    fence, new_fence = (cast(Vertices | None, each.filter.keep_in) for each in (start, now))
    if fence and (not new_fence or _outside({"": new_fence}, [fence])):
        yield "keep_in", "keep_in has been removed or widened"
    if added := _outside(now.fleet.berths, list(start.fleet.berths.values())):
        yield "berths", f"berths.{listed(added)} has been added or widened"


def _margins(settings: Settings) -> dict[str, float]:
    """The values of the parameters for which a smaller value is less safe."""
    config, fleet = settings.filter, settings.fleet
    bounds = dataclasses.asdict(config.uncertainty)
    radius = fleet.obstacle_safety_radius or config.separation
    has_lidar, lidar_margin = settings.sensors.lidar_topics, settings.sensors.lidar_margin
    return {f"uncertainty.{name}": bound for name, bound in bounds.items()} | {
        "separation": config.separation,
        "vertical_separation": config.vertical_separation or math.inf,
        "zone_margin": config.zone_margin,
        "obstacle_safety_radius": radius,
        "lidar_margin": (lidar_margin or config.separation) if has_lidar else 0.0,
        "berth_distance": (fleet.berth_distance or 0.0) if fleet.berths else math.inf,
    }


def _outside(zones: Mapping[str, Vertices], cover: Sequence[Vertices]) -> list[str]:
    """The names of the zones that reach beyond `cover`."""
    same = set(cover)
    if not (others := {name: zone for name, zone in zones.items() if zone not in same}):
        return []
    import shapely

    covered = shapely.union_all([shapely.Polygon(zone) for zone in cover])
    return [name for name, zone in others.items() if not covered.covers(shapely.Polygon(zone))]
