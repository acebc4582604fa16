"""Apply a bag's recorded changes of parameters and controls to the `Fleet` that replays it."""

from contextlib import suppress
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.events import ControlChange
from scbf_safety.outputs.description import Description, description_in
from scbf_safety.settings.building import build_settings, parameters_of

# Each control's value in a filter that has just started, by the last part of its name.
_AT_START = {"bypass": False, "in_command": True, "alongside": None, "dismissed": False}


class RecordedChanges:
    """Collects recorded changes and applies them. A bypass is reported, but not applied.

    The keys of `refusals` are warnings on the changes that could not be applied.
    """

    def __init__(self, fleet: Fleet, first: dict[str, Description]) -> None:
        self.refusals: dict[str, None] = {}
        self._fleet, self._parameters = fleet, parameters_of(fleet.settings)
        self._started = {node: each.started for node, each in first.items()}
        self._values = {node: dict(each.parameters) for node, each in first.items()}
        self._heard: list[ControlChange] = []

    def hear(self, node: str, change: ControlChange) -> None:
        """Process one filter's message. A change that is recorded twice counts once."""
        values = self._values.setdefault(node, {})
        if description := description_in(change):
            # A node that was started again has its file's parameters, and no control in force.
            is_new = self._started.get(node) != description.started
            self._started[node], now = description.started, description.parameters
            for name in {**values, **now}:
                if is_new or _control(name) not in _AT_START:
                    new = now.get(name, _AT_START.get(_control(name)))
                    if new != values.get(name):
                        self.hear(node, ControlChange(change.time, name, values.get(name), new))
        elif change.name not in values or values[change.name] != change.new or _renews(change):
            values[change.name] = change.new
            if all(each[1:] != change[1:] for each in self._heard):
                self._heard.append(change)

    def make(self, now: float) -> list[ControlChange]:
        """Apply the changes collected since the last call, and return them."""
        changes, self._heard = self._heard, []
        if parameters := {x.name: x.new for x in changes if _control(x.name) not in _AT_START}:
            self._reconfigure(parameters)
        for change in changes:
            with suppress(InputError):  # it may name a body last reported before the bag began
                self._control(now, change)
        return changes

    def _reconfigure(self, changed: dict[str, Any]) -> None:
        if "peers" in changed:  # of any of the filters
            lists = (values.get("peers") or () for values in self._values.values())
            changed["peers"] = list(dict.fromkeys(peer for each in lists for peer in each))
        self._parameters |= changed
        self._parameters.pop("time_budget", None)
        try:
            self._fleet.reconfigure(build_settings(self._parameters))
        except InputError as error:
            self.refusals[f"Warning: a recorded change could not be made: {error}."] = None
            self._parameters = parameters_of(self._fleet.settings)

    def _control(self, now: float, change: ControlChange) -> None:
        fleet, (body, _, control) = self._fleet, change.name.rpartition(".")
        match control, change.new:
            case "in_command", bool(is_ours) if body in fleet.picture.agents:
                fleet.in_command(body, now, is_ours)
            case "dismissed", True:
                fleet.dismiss(now, body)
            case "alongside", {"body": other, "distance": distance, "duration": duration}:
                fleet.go_alongside(body, now, str(other), distance, duration)
            case "alongside", None:
                fleet.go_alongside(body, now, "", 0.0, 0.0)


def _control(name: str) -> str:
    """The last part of a control's name. It is empty for a zone, whose name may be anything."""
    return "" if name.startswith(("keep_out.", "berths.")) else name.rpartition(".")[2]


def _renews(change: ControlChange) -> bool:
    """Whether a change renews a timed control, and so counts although its value is the same."""
    return _control(change.name) in ("bypass", "alongside") and change.old == change.new
