"""Sails the example twice, and draws the manual's picture of that into the given file."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from docs.pictures import style
from examples.gazebo.planner import GOALS
from scbf_safety.ros.domain import private_domain
from test.gazebo.installation import prepare
from test.gazebo.referee import BOATS, TOUCHING
from test.gazebo.voyage import confinement, sail


def _draw(axes, scenes, title):
    style.chart(axes, (-24, 48), (-22, 31), title)
    axes.fill(*scenes[0].outline("pier").exterior.xy, color=style.GREY)
    style.label(axes, 25 + 20j, "pier", style.GREY, ha="left")
    closest = min(scenes, key=lambda scene: scene.centre(BOATS[0]).distance(scene.centre(BOATS[1])))
    for boat, colour in zip(BOATS, (style.BLUE, style.GREEN), strict=True):
        track = np.array([complex(*scene.centre(boat).coords[0]) for scene in scenes])
        course = np.array([track[0], GOALS[boat]])
        axes.plot(course.real, course.imag, ":x", color=colour, linewidth=1, markevery=[1])
        axes.plot(track.real, track.imag, color=colour)
        axes.fill(*closest.outline(boat).exterior.xy, color=colour, ec=style.INK, zorder=5)
        style.label(axes, track[0] + (2.5j if track[0].real < -1 else 4.5), boat, colour)


def main(folder):
    os.environ.pop("GZ_RELAY", None)
    os.environ["PATH"] = prepare(folder)
    drawn = style.figure(900, 360)
    runs = {
        "Without the filter": (False, lambda seen: seen.between_hulls < TOUCHING),
        "With the filter": (True, lambda seen: seen.all_arrived),
    }
    for axes, (title, (filtered, until)) in zip(drawn.subplots(1, 2), runs.items(), strict=True):
        run = Path(tempfile.mkdtemp(dir=folder))
        os.environ.update(confinement(run))
        referee = sail(run, until, filtered=filtered).referee
        print(f"{title}, {referee}")
        _draw(axes, referee.scenes, title)
    style.save(drawn, Path(sys.argv[1]))


if __name__ == "__main__":
    with private_domain(), tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
