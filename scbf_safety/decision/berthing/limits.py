"""Which agents may come closer than usual, and the smaller limits that then apply."""

import copy
import math
from collections.abc import Container
from dataclasses import replace
from typing import Any

import numpy as np

from scbf_safety.decision.berthing.leave import Leave
from scbf_safety.decision.berthing.zones import BerthZones
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.transform import IDENTITY
from scbf_safety.settings.config import Settings
from scbf_safety.world.agent import Agent
from scbf_safety.world.chart import ChartedShore
from scbf_safety.world.picture import Picture

_SPARE = 0.2  # of the way ahead: room to either side, for the usual filter's buffers
_SAMPLES = 6  # along that way, which puts them no farther apart than that room


class Berths:
    """The berthing rules for one set of settings."""

    def __init__(self, settings: Settings, quays: Container[Any]) -> None:
        self.settings, self.zones = settings, BerthZones(settings, quays)
        self._shore = ChartedShore()

    def leave_of(self, agent: Agent, picture: Picture) -> Leave | None:
        """An agent's permission to come close where it is, if any. It applies only while slow."""
        assert agent.motion is not None
        speed = self.settings.berth_speed_of(agent.id)
        # If one agent approaches another, the second gets the smaller limit too, or it would flee.
        alongside = {
            other.id: other.alongside.distance
            for other in picture.agents.values()
            if other.alongside and other.alongside.body == agent.id
        }
        if own := agent.alongside:
            is_vehicle = own.body in picture.vehicles
            names = [own.body] if is_vehicle else picture.tracks.avoided_as(own.body)
            alongside |= dict.fromkeys(names, own.distance)
        berth = self.zones.around(agent.motion[0])
        return Leave(speed, berth, alongside) if berth or alongside else None

    def radius_of(
        self, picture: Picture, agent: Agent, leave: Leave, name: str, place: complex,
        velocity: complex, radius: float,
    ) -> float:  # fmt: skip
        """An obstacle's reduced radius under a `leave`, m. Its margin for uncertainty is kept."""
        stated, hull = picture.tracks.stated_radius(name), 0.0
        if vehicle := picture.vehicles.get(name):
            stated = max(vehicle.separation, agent.separation)
        elif stated is None:
            return radius
        else:
            hull = max(stated - self.settings.filter.separation, 0.0)
        distance, close = leave.alongside.get(name, math.inf), self.settings.fleet.berth_distance
        is_moored = leave.berth and leave.is_slow(velocity) and self.zones.around(place)
        if is_moored and close is not None:
            if disc := next((x[name] for x in picture.lidar_discs.values() if name in x), None):
                distance = min(distance, disc.radius_in_berth(close))
            # A body at the entrance keeps its radius, or an agent could exit too near it.
            elif not self.zones.is_at_entrance(place, stated):
                distance = min(distance, close + hull)
        return min(radius, radius - stated + distance)

    def is_hemmed_in(
        self, agent: Agent, leave: Leave, ahead: complex, usual: Obstacles, own: Obstacles
    ) -> bool:
        """Whether the agent needs its `leave` here, or on the straight path `ahead`.

        It does if it would otherwise violate a usual limit. `usual` and `own` are the obstacles
        without and with the reduced radii.
        """
        assert agent.motion is not None
        config, way = self.settings.filter, agent.motion[0] + ahead * np.linspace(0, 1, _SAMPLES)
        spare = _SPARE * abs(ahead) + 2 * config.uncertainty.position_error
        places = np.reshape(usual.position, (-1, 2)) @ np.array([1, 1j])
        gaps, radii = np.abs(places - way[:, None]).min(axis=0), np.asarray(usual.safety_radius)
        if ((gaps < radii + spare) & (np.asarray(own.safety_radius) < radii)).any():
            return True
        within = config.zone_margin + spare
        to_shore = self._shore.distances(config, way, IDENTITY, within)
        return bool(leave.berth) and to_shore.min() < within

    def config_for(self, agent: Agent, leave: Leave) -> FilterConfig:
        """The settings of a berthing agent's filter. Their `separation` only scales its plans."""
        usual, limits = self.settings.filter, leave.limits(agent.limits)
        distance = self.settings.fleet.berth_distance if leave.berth else None
        nearest = min([*leave.alongside.values(), math.inf if distance is None else distance])
        latency, turn_lag = usual.delays_of(agent.id)
        changes: dict[str, Any] = {
            "limits": limits,
            "separation": min(max(nearest, limits.max_speed / limits.turn_rate), agent.separation),
            "uncertainty": replace(usual.uncertainty, latency=latency, turn_lag=turn_lag),
            "adjust_speed": usual.method == "predictive"
            and (usual.adjust_speed or limits.min_speed == 0),
            "overrides": {},
            "obstacle_mode": "pairwise",
            "passing": "any",
        }
        if distance is not None and distance < usual.zone_margin:
            assert agent.motion is not None
            changes |= self.zones.shore_for(agent.motion[0], leave.berth, distance)
        config = copy.copy(usual)  # `replace` would check every zone again
        config.__dict__.update(changes)
        return config
