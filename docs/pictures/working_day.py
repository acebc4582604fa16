"""The tracks of the scenario `working-day`, with its events where they happened."""

from pathlib import Path

import numpy as np

from docs.pictures import style
from docs.pictures.style import AMBER, BLUE, GREEN, GREY, INK, RED
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation

_EAST_UP = -1j  # turns north to the right, since the survey is long and narrow


def draw(path: Path) -> None:
    scenario = load_scenario("working-day")
    frames = list(Simulation(scenario))
    times = np.array([frame.time for frame in frames])
    ways = np.array([frame.position @ np.array([1, 1j]) for frame in frames]) * _EAST_UP

    drawn = style.figure(860, 600)
    axes = drawn.subplots()
    style.chart(axes, (-15, 262), (-75, max(90, ways[:, :3].imag.max() + 5)))
    settings = scenario.settings_at(scenario.duration)
    zones = {"quay": GREY, "diver": RED, "home": GREEN}
    for name, vertices in (settings.keep_out | dict(settings.fleet.berths)).items():
        ring = np.array(vertices) @ np.array([1, 1j]) * _EAST_UP
        axes.fill(ring.real, ring.imag, color=zones[name] + "38", linewidth=0)
    for points in scenario.scene.paths:
        route = np.array(points) @ np.array([1, 1j]) * _EAST_UP
        axes.plot(route.real, route.imag, color=GREY, linestyle=":", linewidth=1)

    def trace(row: int, shown: np.ndarray, colour: str, width: float, label: str) -> None:
        way = np.where(shown, ways[:, row], np.nan)
        axes.plot(way.real, way.imag, color=colour, linewidth=width, label=label)

    (radio,) = scenario.spec.faults
    trace(2, (radio.start <= times) & (times < radio.end), "#b9a5e0", 8, "radio dead")
    for row, agent in enumerate(scenario.spec.agents):
        is_filtered = np.array([bool(frame.status.get(agent.id)) for frame in frames])
        trace(row, times >= 0, BLUE, 1.4, "" if row else "as planned")
        trace(row, is_filtered, AMBER, 2.4, "" if row else "filtered")
        style.label(axes, agent.route[2] * _EAST_UP - 60 + 4j, agent.id, BLUE)
    trace(1, np.array(["usv2" in frame.unprotected for frame in frames]), RED, 2.4, "on manual")
    style.arrow(axes, 130 - 72j, 130 + 84j, GREY, linewidth=1.5)
    style.label(axes, 132 + 78j, "ferry", GREY, ha="left")
    style.label(axes, 105 + 28j, "diver,\nfrom 240 s", RED, ha="left")
    style.label(axes, 30 - 66j, "berth zone", GREEN)
    style.label(axes, -7.5 + 55j, "quay", INK, rotation=90)
    axes.legend(loc="upper right", frameon=False, ncols=2)
    style.save(drawn, path)
