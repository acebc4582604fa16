"""Position swaps with one filter per vehicle, over a radio that drops and delays messages.

`python -m test.fleet.swaps` runs the whole series that docs/faults.md quotes.
"""

import cmath
import itertools
import math
import random
from collections import deque
from typing import NamedTuple

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.settings.building import build_settings
from test.fleet.sea import Boat

# speed, turn rate, separation, period
VEHICLES = {
    "boat": (0.55, 0.5, 10.0, 0.2),
    "fixed-wing": (20.0, 0.3, 50.0, 0.1),
    "ship": (6.0, 0.02, 500.0, 2.0),
}


class Outcome(NamedTuple):
    closest: float  # distance over separation, between ticks too
    arrived: int
    time: float  # over that of the straight line


def swap(vehicle, count, drop=0.0, delay=0, seed=0):
    """Each vehicle crosses a circle. Each listener loses each message, its own too, by chance."""
    speed, turn_rate, separation, period = VEHICLES[vehicle]
    radius = 8 * max(separation, speed / turn_rate)
    starts = {f"v{k}": cmath.rect(radius, math.tau * k / count) for k in range(count)}
    boats = {n: Boat(p, cmath.phase(-p), speed, -p, turn_rate) for n, p in starts.items()}
    limits = {"turn_rate": turn_rate, "min_speed": speed, "max_speed": speed, "acceleration": 0}
    shared = {"limits": limits, "separation": separation, "period": period, "peers": list(boats)}
    fleets = {name: Fleet(build_settings({**shared, "agents": [name]})) for name in boats}

    chance = random.Random(seed)
    reports = deque([{}] * delay)
    plans = deque([{}] * max(delay, 1))  # a plan is news only once its step is over
    closest, arrivals, straight = math.inf, {}, 2 * radius / speed
    for tick in range(int(3 * straight / period)):
        now = round(tick * period, 9)
        reports.append({name: boat.odometry(now) for name, boat in boats.items()})
        heard_reports, heard_plans, commands = reports.popleft(), plans.popleft(), {}
        plans.append({})
        for name, fleet in fleets.items():
            for peer, report in heard_reports.items():
                if chance.random() >= drop:
                    fleet.odometry(peer, now, report)
            for peer, (stamp, path) in heard_plans.items():
                if chance.random() >= drop:
                    fleet.plan(peer, now, stamp, "map", path)
            if chance.random() >= drop:
                fleet.nominal(name, now, boats[name].nominal())
            step = fleet.step(now)
            commands[name] = step.commands.get(name)
            plans[-1][name] = now, step.result.plans[name] if step.result else []

        before = [boat.position for boat in boats.values()]
        for name, boat in boats.items():
            boat.sail(commands[name], period)
            left = abs(boat.goal - boat.position)
            if name not in arrivals and left < max(separation, 2 * speed / turn_rate):
                arrivals[name] = now + left / speed
                boat.goal = boat.position + cmath.rect(1e9, boat.heading)
        closest = min(closest, _closest(before, [boat.position for boat in boats.values()]))
        if len(arrivals) == count:
            break
    assert not any(fleet.dropped for fleet in fleets.values())
    mean_time = sum(arrivals.values()) / max(len(arrivals), 1)
    return Outcome(closest / separation, len(arrivals), mean_time / straight)


def _closest(before, after):
    least = math.inf
    for (a, next_a), (b, next_b) in itertools.combinations(zip(before, after, strict=True), 2):
        gap, change = a - b, next_a - next_b - (a - b)
        along = -(gap * change.conjugate()).real / (abs(change) ** 2 + 1e-30)
        least = min(least, abs(gap + min(max(along, 0), 1) * change))
    return least


if __name__ == "__main__":
    for drop, delay, seeds in ((0.0, 0, [0]), (0.2, 2, range(3))):
        for vehicle in VEHICLES:
            runs = [swap(vehicle, n, drop, delay, seed) for n in range(2, 9) for seed in seeds]
            print(
                f"{vehicle}, {drop:.0%} dropped, {delay} periods late: {len(runs)} runs, "
                f"{sum(run.closest < 1 for run in runs)} lost, "
                f"closest {min(run.closest for run in runs):.3f}, "
                f"{sum(run.arrived for run in runs)} of {35 * len(seeds)} arrived, "
                f"time {sum(run.time for run in runs) / len(runs):.2f}",
                flush=True,
            )
