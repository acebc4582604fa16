"""Stand-ins for the stages before the guard, which do their worst. Each is a context manager."""

import math
from unittest.mock import patch

import numpy as np

from scbf_safety import SafetyFilter
from scbf_safety.world.tracks import Tracks

_propose, _advance = SafetyFilter._propose, Tracks.advance
_SPELL = 60  # steps of working, and then as many of failing


def _in_spells(fail):
    """Let a stage fail for half of the time, so that the vehicles also get near each other."""
    calls = 0

    def stage(work, *arguments):
        nonlocal calls
        calls += 1
        return fail(work, *arguments) if calls // _SPELL % 2 else work(*arguments)

    return stage


def _raise(*_arguments):
    raise RuntimeError("sabotage")


def ramming():
    """The method steers each vehicle at the nearest body."""

    def propose(self, bodies, *rest):
        commands, *others = _propose(self, bodies, *rest)
        agents, offset = bodies[: len(commands)], bodies["position"]
        offset = offset[None] - offset[: len(commands), None]
        distance = np.where(offset == 0, math.inf, abs(offset))
        aim = offset[np.arange(len(commands)), distance.argmin(axis=1)]
        error = np.angle(aim * np.exp(-1j * agents["heading"]))
        commands["turn_rate"] = agents["max_turn_rate"] * np.clip(4 * error, -1, 1)
        return commands, *others

    return patch.object(SafetyFilter, "_propose", propose)


def nonsense():
    """The method returns NaN, infinity, or ten times the turn limit."""

    def fail(work, self, bodies, *rest):
        commands, *others = work(self, bodies, *rest)
        wild = [math.nan, -math.inf, 10 * bodies["max_turn_rate"].max()]
        commands["turn_rate"] = np.resize(wild, len(commands))
        return commands, *others

    stage = _in_spells(fail)
    return patch.object(SafetyFilter, "_propose", lambda *given: stage(_propose, *given))


def raising():
    """The method raises."""
    stage = _in_spells(_raise)
    return patch.object(SafetyFilter, "_propose", lambda *given: stage(_propose, *given))


def dropping():
    """The tracker leaves out every other track, and says nothing."""

    def advance(self, now):
        _advance(self, now)
        self._avoided = self._avoided[1::2]

    return patch.object(Tracks, "advance", advance)


def crashing():
    """The tracker raises."""
    stage = _in_spells(_raise)
    return patch.object(Tracks, "advance", lambda *given: stage(_advance, *given))


SABOTEURS = {each.__name__: each for each in (ramming, nonsense, raising, dropping, crashing)}
