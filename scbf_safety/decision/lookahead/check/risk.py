"""The risk that a body which is predicted to pass clear manoeuvres into the limit instead.

    risk = e^(-gap / σ(lead)) · (limit + σ(lead)) / (limit + σ(t))

`gap` is the room beyond the limit at the closest approach, at time t. σ is the body's spread in the
direction of that gap. The tail is exponential, since ships mostly hold course but turn abruptly.

A manoeuvre does harm only if it comes too late to be avoided, so σ is taken over a `lead` time and
not over all of t. An agent that is still closing on the body's track can turn back, so its lead is
short. One that is already running clear across the bow can do no more, so its lead is long. That
is what makes plans pass astern. The last factor discounts an encounter that is still too uncertain.
"""

import math

from scbf_safety.decision.lookahead.check.encounter import Spacing, could_be_within
from scbf_safety.decision.lookahead.predict.paths import piece_at, position_at
from scbf_safety.decision.lookahead.records import Path, Scene
from scbf_safety.decision.lookahead.scales import time_to_clear
from scbf_safety.kernels.geometry import TINY, clip, dot, norm, time_of_closest
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Forecast

# Leads, in reaction times.
_LEAD_CLOSING = 1.0  # enough to turn back
_LEAD_FLEEING = 3.0  # enough to turn round, recross the track and open the limit on its other side

_MEAN_WAIT = 0.5  # report intervals that pass, on average, before a manoeuvre is reported
_LIKELY = 2.0  # spreads added to the limit, to give the axes of the ellipse around a body
_NEGLIGIBLE = 6.0  # spreads of gap beyond which the risk is taken as zero: e⁻⁶ is 0.25%
_FADE_IN = 4.0  # A risk ramps up over the last quarter of the horizon, so that it does not jump.
# For this many reaction times the limit is a hard constraint, however large the spread.
_ALWAYS_FIRM = 2.5


@kernel
def spread_after(forecast: Forecast, time: float) -> complex:
    """σ = ½ s (t + age)², m: along the body's track as the real part, across as the imaginary."""
    return forecast.spread * ((time + forecast.age) ** 2 / 2)


@kernel
def _unanswered(forecast: Forecast, time: float, lead: float) -> complex:
    """The spread at `time` that builds up after the last report to which the agent could react.

    While reports come on time it does not depend on their age, or plans would swing with each one.
    """
    overdue = max(forecast.age - forecast.interval, 0.0)
    unheard = min(time + forecast.age, lead + _MEAN_WAIT * forecast.interval + overdue)
    return forecast.spread * (unheard**2 / 2)


@kernel
def firm_horizon(scene: Scene, i: int, j: int, limit: float) -> float:
    """The time at which body j's spread exceeds the limit, s.

    Up to that time the limit is a hard constraint. Beyond it, only the risk counts.
    """
    forecast = scene.bodies[j].forecast
    vague = math.sqrt(2 * limit / norm(forecast.spread)) - forecast.age
    return max(vague, _ALWAYS_FIRM * time_to_clear(scene.states[i].sizes, scene.bodies[i], limit))


@kernel
def _stretched(vector: complex, axes: complex) -> complex:
    return complex(vector.real / (axes.real + TINY), vector.imag / (axes.imag + TINY))


@kernel
def _gap_in_spreads(offset: complex, limit: float, spread: complex) -> float:
    """The distance beyond the limit, in spreads. `offset` is along and across the body's track."""
    return norm(_stretched(offset, spread)) * max(1 - limit / (norm(offset) + TINY), 0.0)


@kernel
def encounter_risk(
    scene: Scene, i: int, path: Path, j: int, spacing: Spacing, horizon: float
) -> float:
    """The risk of agent i's path against body j, between 0 and 1."""
    other, forecast, sizes = scene.paths[j], scene.bodies[j].forecast, scene.states[i].sizes
    reaction_time = time_to_clear(sizes, scene.bodies[i], spacing.limit)
    limit, longest = spacing.limit, _LEAD_FLEEING * reaction_time
    widest = norm(_unanswered(forecast, horizon, longest))
    if not could_be_within(path, other, limit + _NEGLIGIBLE * widest, horizon):
        return 0.0

    # Walk both paths together. In each shared piece, take the point that is fewest spreads away.
    least, time = math.inf, min(spacing.start, horizon)
    a, b = piece_at(path, time), piece_at(other, time)
    when, offset, axis = time, 0j, 1 + 0j
    while time < horizon:
        end = min(path.time[a + 1], other.time[b + 1], horizon)
        speed = norm(other.velocity[b])
        to_track = other.velocity[b].conjugate() / speed if speed > 0 else 1 + 0j
        start = (position_at(path, a, time) - position_at(other, b, time)) * to_track
        velocity = (path.velocity[a] - other.velocity[b]) * to_track
        closest = time_of_closest(start, velocity, end - time)
        axes = _LIKELY * _unanswered(forecast, time + closest, longest) + complex(limit, limit)
        closest = time_of_closest(_stretched(start, axes), _stretched(velocity, axes), end - time)
        # The spread can grow faster than the gap, so a later moment is tried too.
        for moment in (closest, min(closest + reaction_time, end - time)):
            spread = _unanswered(forecast, time + moment, longest)
            gap = _gap_in_spreads(start + velocity * moment, limit, spread)
            if gap < least:
                least, when, offset, axis = gap, time + moment, start + velocity * moment, to_track
        time = end
        a += path.time[a + 1] <= time
        b += other.time[b + 1] <= time
    if least > _NEGLIGIBLE:
        return 0.0

    # How nearly the agent is already running straight away from the body, from -1 to 1.
    before = max(when - reaction_time, 0.0)
    way = position_at(path, piece_at(path, when), when)
    way -= position_at(path, piece_at(path, before), before)
    fleeing = dot(way * axis, offset) / (sizes.speed * (when - before) * norm(offset) + TINY)
    lead = _LEAD_CLOSING + (_LEAD_FLEEING - _LEAD_CLOSING) * (1 + clip(fleeing, -1.0, 1.0)) / 2
    spread = _unanswered(forecast, when, lead * reaction_time)
    discount = (limit + norm(spread)) / (limit + norm(spread_after(forecast, when)))
    fade_in = min(_FADE_IN * (1 - when / horizon), 1.0)
    return math.exp(-_gap_in_spreads(offset, limit, spread)) * discount * fade_in
