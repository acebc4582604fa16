"""Apply the fences in a log as zones of the `Fleet` that replays it."""

from typing import Any

import numpy as np

from scbf_safety.autopilot.geofence import Geofence
from scbf_safety.errors import InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.settings.building import build_settings, parameters_of
from scbf_safety.tools.recordings.ardupilot.follower import LoggedVehicle


class LoggedFences:
    """Keeps the fleet's zones in step with the fences, under the `mavlink` node's zone names.

    Attributes:
        notes: notes for the user on each fence. They are the keys, so that each appears once.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.notes: dict[str, None] = {}
        self._fleet, self._parameters = fleet, parameters_of(fleet.settings)
        self._fences: dict[str, Geofence] = {}
        self._zones: dict[str, dict[str, Any]] = {}

    def keep(self, logged: LoggedVehicle) -> None:
        """Update one vehicle's zones. The old fence stays while a new one is incomplete."""
        agent, fence, state = logged.agent, logged.fence(), logged.vehicle.telemetry
        if fence is None and state.has_fence and state.is_armed:
            self.notes[
                f"Warning: a fence of {agent} is not used while the log does not hold all of it. "
                "Name its file under keep_in or keep_out."
            ] = None
        if fence is None or fence == self._fences.get(agent, Geofence()):
            return
        self._fences[agent] = fence
        try:
            water, land = fence.zones(logged.plane)
            own = {f"keep_out.{agent}_fence_{k}": x for k, x in enumerate(land, 1)}
            own |= {} if water is None else {f"keep_in.{agent}_fence": water}
            zones = self._zones | {agent: {k: np.ravel(x).tolist() for k, x in own.items()}}
            every = {name: x for each in zones.values() for name, x in each.items()}
            self._fleet.reconfigure(build_settings(self._parameters | every))
        except InputError as error:
            self.notes[f"Warning: a fence of {agent} is not used: {error}."] = None
        else:
            self._zones = zones
            self.notes[f"The fence of {agent} is used as zones while it is switched on."] = None
