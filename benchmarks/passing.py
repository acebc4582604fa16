"""The share of encounters passed on the conventional side: `python -m benchmarks.passing [FILE…]`.

It runs the 22 Imazu problems, any DNV traffic situations named, and 200 seeded encounters. One
counts if the ships would pass within the safety radius by standing on, and neither is overtaking.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.families import any_vehicle, crossing, interceptors
from benchmarks.voyage import sail
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation

_RECIPROCAL, _ABAFT_THE_BEAM, _ALTERATION = np.radians([15, 112.5, 5])


def conventional(
    own: np.ndarray, heading: np.ndarray, other: np.ndarray, radius: float
) -> Iterator[bool]:
    """Judge one encounter from the two tracks. Yields nothing if it does not count."""
    gap, velocity = other - own, other[1] - other[0]
    closing = velocity - abs(own[1] - own[0]) * np.exp(1j * heading[0])
    seen, seen_by_other = np.angle(gap[0] * np.exp(-1j * heading[0])), np.angle(-gap[0] / velocity)
    at_risk = (gap[0] / closing).real < 0 and abs((gap[0] / closing).imag * closing) < radius
    if not at_risk or max(abs(seen), abs(seen_by_other)) > _ABAFT_THE_BEAM:
        return
    nearest = abs(gap).argmin()
    if abs(np.angle(-velocity * np.exp(-1j * heading[0]))) < _RECIPROCAL:  # port to port
        yield bool((gap[nearest] * np.exp(-1j * heading[nearest])).imag > 0)
    elif seen < 0:  # from starboard: never cross ahead of it
        from_other = -gap / velocity
        crossed = np.diff(np.sign(from_other.imag)) != 0
        yield not (from_other.real[1:][crossed] > 0).any()
    else:  # from port: the first alteration, if any, is to starboard
        turned = np.unwrap(heading[: nearest + 1]) - heading[0]
        yield bool(turned[(abs(turned) > _ALTERATION).argmax()] <= 0)


def run(passing: str, source: str) -> tuple[int, list[bool], float]:
    """The number of targets, a verdict for each encounter, and the least distance / limit."""
    scenario = load_scenario(source)
    settings = replace(scenario.settings, filter=replace(scenario.settings.filter, passing=passing))
    frames = list(Simulation(replace(scenario, settings=settings)))
    own, *others = (np.array([frame.position for frame in frames]) @ [1, 1j]).T
    heading = np.array([frame.agents.heading[0] for frame in frames])
    targets = list(zip(others, frames[0].obstacles.safety_radius, strict=True))
    verdicts = [verdict for target in targets for verdict in conventional(own, heading, *target)]
    return len(others), verdicts, min(abs(other - own).min() / radius for other, radius in targets)


def drawn(passing: str, seed: int) -> tuple[int, list[bool], float]:
    """As `run`, for any vehicle and planner, and one target on any collision course."""
    rng = np.random.default_rng(seed)
    voyage = crossing(rng, replace(any_vehicle(rng), passing=passing), targets=(0, 1), counts=(1,))
    (target,) = interceptors(rng, voyage, 1, pace=(0.5, 1.5))
    aside = 0.5 * target.radius * np.exp(2j * np.pi * rng.random())
    log = sail(replace(voyage, targets=(replace(target, position=target.position + aside),)))
    own, other = log.position.T
    verdicts = conventional(own, np.angle(np.gradient(own)), other, target.radius)
    return 1, list(verdicts), log.closest


def share(verdicts: list[bool]) -> str:
    return f"{sum(verdicts)} of {len(verdicts)} ({np.mean(verdicts):.0%})" if verdicts else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("situations", nargs="*", help="DNV traffic situation files")
    sets = (
        ("Imazu", run, [f"imazu-{k:02}" for k in range(1, 23)]),
        ("DNV", run, parser.parse_args().situations),
        ("Drawn", drawn, range(200)),
    )
    print("| Set | `passing` | One target | Several targets | Closest |\n" + "|---" * 5 + "|")
    with ProcessPoolExecutor() as pool:
        for name, runner, sources in sets:
            for passing in ("any", "starboard") if sources else ():
                runs = list(pool.map(partial(runner, passing), sources))
                single = [each for count, verdicts, _ in runs for each in verdicts if count == 1]
                several = [each for count, verdicts, _ in runs for each in verdicts if count > 1]
                closest = min(each[2] for each in runs)
                print(
                    f"| {name} | {passing} | {share(single)} | {share(several)} | {closest:.3f} |"
                )


if __name__ == "__main__":
    main()
