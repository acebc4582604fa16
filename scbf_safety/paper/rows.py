"""The QP's rows, ḣ2 ≤ -α2(h2): the paper's G' (obstacles), G'' (agents) and G''' (barycenter)."""

import math

import numpy as np

from scbf_safety.kernels.geometry import TINY, dot, norm
from scbf_safety.kernels.heights import time_until_level
from scbf_safety.kernels.jit import allocating_kernel, entry_point, kernel
from scbf_safety.kernels.neighbours import near_bodies
from scbf_safety.kernels.records import BARYCENTER, BODY, ROW, Body, Command, Row
from scbf_safety.kernels.tables import Integers, Record, Table, empty_table, layout
from scbf_safety.paper.barrier import h2, h2_drift, h2_turn_gains
from scbf_safety.paper.switching import jump, jump_all, next_q, shifted


class RowSettings(Record):
    """Which rows are built."""

    pairwise: bool
    barycenter: bool
    formation_radius: float
    neighbours: int  # 0 for all
    follow_all: bool  # update q at any distance, as the paper does


ROW_SETTINGS = layout(RowSettings)

# Below this share of the agents' mean speed the barycenter has no usable direction, and its synergy
# gap vanishes. Pairwise rows are then used instead.
STALLED = 0.1
_LEVEL_SOON = 3.0  # times the time to cover the limit and turn one radian; see `_stays_apart`


@kernel
def pair_limit(bodies: Table[Body], agents: int, i: int, j: int) -> float:
    """The paper's d_ij,min."""
    return max(bodies[i].radius, bodies[j].radius) if j < agents else bodies[j].radius


@kernel
def cut_off(bodies: Table[Body], agents: int) -> float:
    """The distance beyond its limit past which no pair's row can bind, whatever the commands.

    With speeds up to V/2, accelerations (turning included) up to A/2 and ε = e d u,
    ḣ2 + γ2 h2 ≤ (2 + e) V² + (2 + e)(A + γ2 V) d + 2 γ0 V d - γ0 γ2 (d² - d_min²).
    That is c + b d - (d² - d_min²) times γ0 γ2, and negative for d > d_min + b + √c.
    """
    speed, acceleration, distance = 0.0, 0.0, 0.0
    for body in bodies:
        speed = max(speed, 2 * body.speed)
        turning = body.speed * body.max_turn_rate
        acceleration = max(acceleration, 2 * (norm(body.acceleration) + turning))
    for i in range(agents):
        gamma0, gamma2, factor = bodies[i].gamma0, bodies[i].gamma2, 2 + bodies[i].penalty
        b = (factor * (acceleration + gamma2 * speed) + 2 * gamma0 * speed) / (gamma0 * gamma2)
        distance = max(distance, b + speed * math.sqrt(factor / (gamma0 * gamma2)))
    return distance


@kernel
def fill_row(row: Row, own: Body, other: Body, limit: float, q: int) -> None:
    """g_i r_i + g_j r_j ≤ -L_f h2 - Σ (L_g h2)_2 a^d - α2(h2), divided by 2 d u r_max."""
    p, v_i, v_j = other.position - own.position, own.velocity, other.velocity
    shift = shifted(own.shift, q)
    row.distance, row.limit, row.q, row.binds = norm(p), limit, q, False
    row.lost = row.distance < limit and time_until_level(own, other) == 0
    row.h2 = h2(p, v_i, v_j, limit, own.gamma0, shift, own.penalty)
    drift = h2_drift(
        p, v_i, v_j, own.acceleration, other.acceleration, own.gamma0, shift, own.penalty
    )
    g_i, g_j = h2_turn_gains(p, v_i, v_j, shift)
    scale = 1 / (2 * max(row.distance, limit, TINY) * own.max_speed * own.max_turn_rate)
    row.g_first, row.g_second = scale * g_i, scale * g_j
    row.gradient = scale * 2 * p * shift.conjugate()
    row.bound = -scale * (drift + own.gamma2 * row.h2)


@kernel
def place_barycenter(
    centre: Body, bodies: Table[Body], agents: int, formation_radius: float
) -> bool:
    """Describe the fleet as one body of radius max(d_f, d_f,d), and say whether it is moving."""
    origin = bodies[0].position
    offset, velocity, acceleration, mean_speed = 0j, 0j, 0j, 0.0
    for i in range(agents):
        offset += (bodies[i].position - origin) / agents
        velocity += bodies[i].velocity / agents
        acceleration += bodies[i].acceleration / agents
        mean_speed += bodies[i].speed / agents
    centre.position, centre.velocity, centre.acceleration = origin + offset, velocity, acceleration
    centre.speed, centre.radius = norm(velocity), formation_radius
    centre.height = centre.climb = depth = 0.0
    for i in range(agents):
        centre.height += bodies[i].height / agents
        centre.climb += bodies[i].climb / agents
    for i in range(agents):
        centre.radius = max(centre.radius, norm(bodies[i].position - centre.position))
        depth = max(depth, abs(bodies[i].height - centre.height))
    centre.vertical_separation = bodies[0].vertical_separation + depth
    return bool(centre.speed > STALLED * mean_speed)


@kernel
def _stays_apart(own: Body, other: Body, limit: float) -> bool:
    """Not in the paper: whether a pair is vertically separated for longer than giving way takes."""
    giving_way = _LEVEL_SOON * (limit / own.low_speed + 1 / own.max_turn_rate)
    return time_until_level(own, other) > giving_way


@kernel
def _among_nearest(bodies: Table[Body], agents: int, i: int, j: int, count: int) -> bool:
    gap, nearer = bodies[j].position - bodies[i].position, -1  # i counts itself
    for k in range(agents):
        other = bodies[k].position - bodies[i].position
        nearer += dot(other, other) < dot(gap, gap)
    return nearer < count


@allocating_kernel
def build_rows(
    bodies: Table[Body], agents: int, q: Integers, settings: RowSettings, commands: Table[Command]
) -> tuple[Table[Row], Integers]:
    """Apply the jump map, then return each row that can bind, and the jumps.

    q has a row per agent, and a last one for the barycenter. The present distance / limit goes
    into `commands.clearance`.
    """
    beyond = cut_off(bodies, agents)
    reach = np.empty(len(bodies))
    for j in range(len(bodies)):
        reach[j] = bodies[j].radius + beyond / 2
    start, near = near_bodies(bodies, agents, reach)
    rows = empty_table(start[-1] + len(bodies), ROW)
    jumps = np.empty(((q.size if settings.follow_all else len(rows)) + 1, 3), np.int32)
    count = jumps[0, 0] = 0
    if settings.follow_all:
        jump_all(q, bodies, agents, jumps)

    pairwise = settings.pairwise
    if settings.barycenter and agents:
        centre = empty_table(1, BODY)
        centre[0] = bodies[0]  # for its gains
        moving = place_barycenter(centre[0], bodies, agents, settings.formation_radius)
        pairwise = pairwise or not moving
        for j in range(agents, len(bodies) if moving else agents):
            row, side = rows[count], jump(q, agents, j, centre[0], bodies[j], jumps)
            fill_row(row, centre[0], bodies[j], bodies[j].radius + centre[0].radius, side)
            row.first, row.second, row.g_first, row.g_second = BARYCENTER, j, 0.0, 0.0
            row.gradient /= agents
            count += not _stays_apart(centre[0], bodies[j], row.limit)

    for i in range(agents):
        own, closest = bodies[i], np.inf
        for k in range(start[i], start[i + 1]):
            j = near[k]
            other, limit = bodies[j], pair_limit(bodies, agents, i, j)
            distance = norm(other.position - own.position)
            if time_until_level(own, other) == 0:
                closest = min(closest, distance / max(limit, TINY))
            if j < i:
                continue
            side = jump(q, i, j, own, other, jumps)
            if distance > limit + beyond or _stays_apart(own, other, limit):
                continue
            row = rows[count]
            fill_row(row, own, other, limit, side)
            row.first, row.second = i, j
            if j >= agents:
                row.g_second = 0.0
            strongest = abs(row.g_first) * own.max_turn_rate
            strongest += abs(row.g_second) * other.max_turn_rate
            wanted = strongest > row.bound and (j < agents or pairwise)
            if wanted and j < agents and settings.neighbours:
                wanted = _among_nearest(bodies, agents, i, j, settings.neighbours)
                wanted = wanted or _among_nearest(bodies, agents, j, i, settings.neighbours)
            if not wanted:
                row.bound = np.inf  # kept only to report a lost separation
            count += wanted or row.lost
        commands[i].clearance = closest
    return rows[:count].copy(), jumps[1 : jumps[0, 0] + 1].copy()


@entry_point
def with_causes(
    rows: Table[Row], bodies: Table[Body], q: Integers, commands: Table[Command]
) -> Table[Row]:
    """The rows, and one more for each pair that causes a detour, so that it can be reported."""
    agents, count = len(commands), len(rows)
    more = empty_table(count + agents, ROW)
    for k in range(count):
        more[k] = rows[k]
    for k in range(agents):
        if commands[k].cause >= 0:
            i, j = min(k, commands[k].cause), max(k, commands[k].cause)
            own, other, row = bodies[i], bodies[j], more[count]
            side = next_q(int(q[i, j]), other.position - own.position, own.velocity, own.shift)
            fill_row(row, own, other, pair_limit(bodies, agents, i, j), side)
            row.first, row.second = i, j
            count += 1
    return more[:count]
