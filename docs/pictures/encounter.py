"""The README's animation: one encounter, simulated without the filter and with it."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from PIL import Image

from docs.pictures import style
from docs.pictures.style import AMBER, BLUE, GREY, RED
from scbf_safety import FilterConfig, Status
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.separation import approaches

SCENARIO = str(Path(__file__).with_suffix(".yaml"))
_STILLS, _MILLISECONDS, _LAST_MILLISECONDS = 60, 100, 1500


def draw(path: Path) -> None:
    scenario = load_scenario(SCENARIO)
    config = scenario.settings.filter
    runs = {
        "Without the filter": list(Simulation(scenario, filtered=False)),
        "With the filter": list(Simulation(scenario)),
    }
    losses = {title: _losses(frames, config) for title, frames in runs.items()}
    drawn, stills = style.figure(800, 300), []
    panels = drawn.subplots(1, 2)
    for end in np.linspace(1, scenario.steps, _STILLS).astype(int):
        for axes, (title, frames) in zip(panels, runs.items(), strict=True):
            axes.clear()
            style.chart(axes, (-70, 70), (-47, 47))
            _draw_moment(axes, title, frames[:end], losses[title][:end], config)
        stills.append(style.pixels(drawn))
        drawn.set_layout_engine("none")  # or the panels would shift from still to still
    palette = style.few_colours(stills[_STILLS // 2])
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in stills)
    times = [_MILLISECONDS] * len(rest) + [_LAST_MILLISECONDS]
    first.save(path, save_all=True, append_images=rest, duration=times, loop=0, optimize=True)


def _losses(frames: Sequence[Frame], config: FilterConfig) -> list[set[tuple[str, str]]]:
    """For each frame, the pairs that are too close."""
    return [
        {(each.agent, each.other) for each in approaches(before, frame, config) if each.ratio < 1}
        for before, frame in pairwise([frames[0], *frames])
    ]


def _draw_moment(
    axes: Axes,
    title: str,
    frames: Sequence[Frame],
    losses: Sequence[set[tuple[str, str]]],
    config: FilterConfig,
) -> None:
    now, trails = frames[-1], np.array([frame.position for frame in frames])
    headings, _ = now.heading_and_speed()
    for row, (body, radius) in enumerate(zip(now.ids, now.radii(config), strict=True)):
        colour = GREY if body in now.obstacles.ids else BLUE
        axes.plot(*trails[:, row].T, color=colour, linewidth=1)
        if now.status.get(body) == Status.FILTERED:
            colour = AMBER
        if any(body in pair for pair in losses[-1]):
            colour = RED
        # Each takes its share of the distance to keep, so that discs overlap when it is lost.
        at, share = complex(*now.position[row]), radius - config.separation / 2
        style.disc(axes, at, share, colour)
        style.boat(axes, at, headings[row], 0.6 * share, colour)
    lost = len(set().union(*losses))
    axes.set_title(f"{title}: {lost} pairs too close", color=RED if lost else style.INK, size=11)
