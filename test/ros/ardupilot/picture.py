"""Draws the manual's picture of two detours, from the recorded runs, into the given file."""

import sys
from pathlib import Path

import numpy as np

from docs.pictures import style
from test.autopilot.standin import PLANE
from test.ros.ardupilot.encounters import Meeting
from test.ros.ardupilot.playback import GUIDED, RUNS, recorded


def draw(axes, name, title, separation):
    own, other, mode = [], [], None
    for time, message in recorded(name):
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.get_srcComponent() == 1:
            mode = message.custom_mode
        elif kind in ("GLOBAL_POSITION_INT", "AIS_VESSEL", "ADSB_VEHICLE"):
            place = PLANE.place(message.lat / 1e7, message.lon / 1e7)[0]
            (own if kind == "GLOBAL_POSITION_INT" else other).append((time, place, mode == GUIDED))
    time, track, is_guided = map(np.array, zip(*own, strict=True))
    craft = np.interp(time, *list(zip(*other, strict=True))[:2])
    closest, corners = np.argmin(abs(track - craft)), np.array(Meeting(*RUNS[name][:2]).corners)
    middle, reach = track[closest], 5 * separation
    spans = ((each - 1.25 * reach, each + 1.25 * reach) for each in (middle.real, middle.imag))
    style.chart(axes, *spans, title)
    axes.plot(corners.real, corners.imag, ":o", color=style.GREY, linewidth=1, label="the mission")
    for part, colour, label in (
        (~is_guided, style.BLUE, "AUTO"),
        (is_guided, style.AMBER, "GUIDED"),
    ):
        shown = np.where(part, track, np.nan)
        axes.plot(shown.real, shown.imag, color=colour, linewidth=2, label=label)
    axes.plot(craft[:closest].real, craft[:closest].imag, color=style.RED, label="the other craft")
    style.disc(axes, craft[closest], separation, style.RED)
    heading = np.angle(track[closest + 1] - track[closest])
    style.boat(axes, middle, heading, separation / 3, style.INK)


if __name__ == "__main__":
    drawn = style.figure(820, 420)
    left, right = drawn.subplots(1, 2)
    draw(left, "boat", "A boat, which must keep 10 m", 10)
    draw(right, "plane", "A plane, which must keep 150 m", 150)
    left.legend(loc="lower left", frameon=False)
    style.save(drawn, Path(sys.argv[1]))
