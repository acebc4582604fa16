"""The kinds of fault: which bodies can have each, and which keys describe it."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from scbf_safety.errors import ConfigError
from scbf_safety.files.names import suggestion
from scbf_safety.tools.sim.schema import FaultSpec

AGENT, OBSTACLE = "an agent", "an obstacle"


class Kind(NamedTuple):
    """One kind of fault, with the keys that it `needs` and those that it `allows`.

    `effect` completes a sentence about the body. `only` restricts the fault to agents or to
    obstacles, and is empty if it suits both.
    """

    effect: str
    needs: tuple[str, ...] = ()
    allows: tuple[str, ...] = ("share",)
    only: str = ""


KINDS = {
    "jump": Kind("is reported in the wrong place", ("offset",)),
    "coarse": Kind("is reported on a coarse grid", ("grid",)),
    "frozen": Kind("repeats its last position", allows=()),
    "noisy_velocity": Kind("reports a noisy velocity", ("error",)),
    "zero_velocity": Kind("reports a velocity of zero"),
    "wrong_frame": Kind("reports its velocity in the wrong frame"),
    "echo": Kind("is also reported under a second id", allows=("share", "offset")),
    "silent": Kind("goes unreported", only=OBSTACLE),
    "new_ids": Kind("keeps changing its id", ("every",), (), OBSTACLE),
    "shared_id": Kind("is reported under the id of another", ("other",), only=OBSTACLE),
    "manual": Kind("ignores its commands", allows=("turn_rate",), only=AGENT),
    "weak": Kind("turns less than commanded", ("gain",), (), AGENT),
    "late": Kind("turns later than commanded", ("delay",), (), AGENT),
    "mirrored": Kind(
        "treats a positive turn rate as clockwise, as does its planner", allows=(), only=AGENT
    ),
    "dead_radio": Kind("has no radio contact with its peers", allows=(), only=AGENT),
}
_KEYS = sorted({key for kind in KINDS.values() for key in (*kind.needs, *kind.allows)})


def in_force(faults: Iterable[FaultSpec], body: str, time: float) -> list[FaultSpec]:
    """The faults that a body has at a time of the run, in the order of the file."""
    return [
        fault
        for fault in faults
        if body in fault.body and fault.start <= time and (fault.end is None or time < fault.end)
    ]


def sentence(fault: FaultSpec) -> str:
    """The sentence that describes an injected fault in the report."""
    who = fault.body[0] if len(fault.body) == 1 else f"each of {', '.join(fault.body)}"
    until = "on" if fault.end is None else f"to {fault.end:g} s"
    share = f", in {fault.share:.0%} of its reports" if fault.share else ""
    return (
        f"Injected fault: from {fault.start:g} s {until}, {who} {KINDS[fault.kind].effect}{share}."
    )


def check_faults(
    faults: Sequence[FaultSpec],
    duration: float,
    agents: Collection[str],
    obstacles: Collection[str],
) -> None:
    """Raise a `ConfigError` for the first fault that could not act as it is written."""
    roles = dict.fromkeys(agents, AGENT) | dict.fromkeys(obstacles, OBSTACLE)
    for k, fault in enumerate(faults):
        where, kind = f"faults[{k}]", KINDS.get(fault.kind)
        if kind is None:
            hint = suggestion(fault.kind, KINDS) or f" (known: {', '.join(KINDS)})"
            raise ConfigError(f"{where}.kind {fault.kind} is unknown{hint}")
        _check_keys(where, fault, kind, duration)
        for body in (*fault.body, *filter(None, [fault.other])):
            if body not in roles:
                raise ConfigError(f"{where}: no body is called {body}{suggestion(body, roles)}")
            if kind.only not in ("", roles[body]):
                raise ConfigError(
                    f"{where}: {fault.kind} needs {kind.only}, and {body} is {roles[body]}"
                )


def _check_keys(where: str, fault: FaultSpec, kind: Kind, duration: float) -> None:
    for key in _KEYS:
        if getattr(fault, key) is None:
            if key in kind.needs:
                raise ConfigError(f"{where}.{key} is missing; {fault.kind} needs it")
        elif key not in (*kind.needs, *kind.allows):
            raise ConfigError(f"{where}.{key} does not apply to {fault.kind}")
    if not fault.body:
        raise ConfigError(f"{where}.body names nobody")
    if fault.other in fault.body or fault.other == "":
        raise ConfigError(f"{where}.other must name another obstacle")
    if (fault.share or 0) > 1:
        raise ConfigError(f"{where}.share must be at most 1, not {fault.share:g}")
    if fault.end is not None and fault.end <= fault.start:
        raise ConfigError(f"{where}.end ({fault.end:g} s) is not after its start")
    if fault.start > duration:
        raise ConfigError(f"{where}.start ({fault.start:g} s) is after the end of the run")
