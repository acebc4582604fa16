"""Validates the `actions` of a scenario, which use the operator's controls at given times."""

import math
from collections.abc import Sequence
from itertools import pairwise

from scbf_safety.errors import ConfigError
from scbf_safety.files.names import suggestion
from scbf_safety.tools.sim.schema import ActionSpec, FaultSpec, ScenarioSpec

# For each kind of action: its required keys, and its optional keys.
_KINDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "set": (("parameters",), ()),
    "bypass": (("duration",), ("agent",)),
    "takeover": (("agent",), ("turn_rate",)),
    "hand_back": (("agent",), ()),
    "dismiss": (("body",), ("agent",)),
    "go_alongside": (("agent", "body", "distance", "duration"), ()),
}
_KEYS = sorted({key for needs, allows in _KINDS.values() for key in (*needs, *allows)})
_OF_THE_HELM = ("takeover", "hand_back")


def check_actions(spec: ScenarioSpec) -> None:
    """Raise a `ConfigError` for the first action that could not be taken as it is written."""
    agents, on_manual, latest = {agent.id: agent for agent in spec.agents}, set[str | None](), 0.0
    bodies = [*agents, *(x.id for x in spec.obstacles), *(x.mmsi for x in spec.agents if x.mmsi)]
    for k, action in enumerate(spec.actions):
        where, agent, body = f"actions[{k}]", action.agent, action.body
        _check_keys(where, action)
        if not latest <= action.at <= spec.duration:
            why = "before the action above it" if action.at < latest else "after the end of the run"
            raise ConfigError(f"{where}.at ({action.at:g} s) is {why}")
        latest = action.at
        if agent is not None and agent not in agents:
            raise ConfigError(f"{where}: no agent is called {agent}{suggestion(agent, agents)}")
        if agent is not None and not agents[agent].is_on(action.at):
            raise ConfigError(f"{where}: {agent} is switched off until it departs")
        # Recordings and faults add ids that are not known yet. The filter checks those later.
        if body is not None and body not in bodies and not (spec.ais or spec.faults):
            raise ConfigError(f"{where}: no body is called {body}{suggestion(body, bodies)}")
        if agent and action.kind in ("bypass", "dismiss") and not spec.decentralised:
            raise ConfigError(f"{where}.agent picks a filter, which needs decentralised: true")
        if action.kind == "hand_back" and agent not in on_manual:
            raise ConfigError(f"{where}: {agent} has not been taken over")
        if action.kind in _OF_THE_HELM:
            (on_manual.add if action.kind == "takeover" else on_manual.discard)(agent)


def pilots(actions: Sequence[ActionSpec]) -> list[FaultSpec]:
    """Each takeover as a `manual` fault, lasting until the agent's next takeover or hand-back."""
    found = []
    for agent in dict.fromkeys(each.agent for each in actions if each.agent):
        words = [each for each in actions if each.agent == agent and each.kind in _OF_THE_HELM]
        for word, following in pairwise([*words, ActionSpec(math.inf, "hand_back")]):
            if word.kind == "takeover":
                span = word.at, following.at
                found.append(FaultSpec("manual", (agent,), *span, turn_rate=word.turn_rate))
    return found


def _check_keys(where: str, action: ActionSpec) -> None:
    if action.kind not in _KINDS:
        hint = suggestion(action.kind, _KINDS) or f" (known: {', '.join(_KINDS)})"
        raise ConfigError(f"{where}.kind {action.kind} is unknown{hint}")
    needs, allows = _KINDS[action.kind]
    for key in _KEYS:
        if getattr(action, key) is None:
            if key in needs:
                raise ConfigError(f"{where}.{key} is missing; {action.kind} needs it")
        elif key not in (*needs, *allows):
            raise ConfigError(f"{where}.{key} does not apply to {action.kind}")
