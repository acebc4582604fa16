"""Draws `fit.png`: each vehicle's commands, its measured motion and the fitted model."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scbf_safety.tools.calibration.vehicle import Calibration

MOST_VEHICLES = 6
_SOFTWARE = "scbf_safety calibrate"
_MEASURED, _COMMAND, _FIT, _LIMIT = "#332288", "#999999", "#e69f00", "#c0392b"
_MOST_POINTS = 20_000
_CLOSE_UP = 10.0  # width of the close-up on the sharpest change of command, in delays


def draw_fit(vehicles: Sequence[Calibration], path: Path) -> None:
    """Save the plot, with one row for each of the vehicles that turned fastest."""
    by_turning = sorted(vehicles, key=lambda each: -each.turning.port - each.turning.starboard)
    shown = sorted(by_turning[:MOST_VEHICLES], key=lambda each: each.log.name)
    figure = Figure(figsize=(15, 0.4 + 2.7 * len(shown)), constrained_layout=True)
    grid = figure.subplots(len(shown), 4, squeeze=False, gridspec_kw={"width_ratios": (5, 3, 3, 4)})
    for (whole, close_up, gain, speed), vehicle in zip(grid, shown, strict=True):
        name = ascii(vehicle.log.name)[1:-1].replace("$", r"\$")
        _turn_rates(whole, vehicle, f"{name}: turn rate, rad/s")
        whole.legend(fontsize="small", ncol=3)
        _close_up(close_up, vehicle)
        _gain(gain, vehicle)
        _speed(speed, vehicle)
    figure.savefig(path, dpi=100, metadata={"Software": _SOFTWARE})


def is_our_plot(path: Path) -> bool:
    """Whether `draw_fit` wrote a file. An image editor would have changed its Software tag."""
    with path.open("rb") as file:
        return f"Software\0{_SOFTWARE}".encode() in file.read(256)


def _turn_rates(axes: Axes, vehicle: Calibration, title: str) -> None:
    log, turning = vehicle.log, vehicle.turning
    start, end = slice(None, -turning.steps), slice(turning.steps, None)
    rate = (log.heading[end] - log.heading[start]) / (log.time[end] - log.time[start])
    time = (log.time[end] + log.time[start]) / 2
    if len(log.command):
        axes.step(log.command_time, log.command, where="post", color=_COMMAND, label="command")
    axes.plot(time, rate, color=_MEASURED, linewidth=1.8, label="measured")
    if (response := turning.response) is not None:
        gaps = np.flatnonzero(np.diff(response.time) > 5 * np.median(np.diff(response.time))) + 1
        broken = (np.insert(each, gaps, np.nan) for each in (response.time, response.fitted))
        axes.plot(*broken, color=_FIT, linewidth=1, label="fit")
    for held in filter(None, (turning.port, -turning.starboard)):
        axes.axhline(held, color=_LIMIT, linestyle="--", linewidth=0.8)
    reach = max(np.quantile(abs(rate), 0.999), abs(log.command).max(initial=1e-3))
    axes.set(
        title=title, xlabel="time, s (dashed: fastest sustained rates)", xlim=(0, log.time[-1])
    )
    axes.set_ylim(-1.15 * reach, 1.5 * reach)


def _close_up(axes: Axes, vehicle: Calibration) -> None:
    response = vehicle.turning.response
    if response is None:
        _explain(axes, vehicle.estimates["uncertainty.latency"].basis)
        return
    model, log = response.model, vehicle.log
    _turn_rates(axes, vehicle, f"latency {model.latency:.2f} s, lag {model.lag:.2f} s")
    if vehicle.estimates["uncertainty.latency"].value is None:
        axes.set_title("sharpest change of command (no usable fit)")
    fitted = (log.command_time > response.time[0]) & (log.command_time < response.time[-1])
    moment = log.command_time[np.argmax(abs(np.diff(log.command, prepend=0)) * fitted)]
    delay = max(model.latency + model.lag, vehicle.turning.steps * log.interval)
    span = min(_CLOSE_UP * delay, log.time[-1] / 2)
    axes.set_xlim(moment - span / 4, moment + 3 * span / 4)


def _gain(axes: Axes, vehicle: Calibration) -> None:
    response = vehicle.turning.response
    if response is None:
        axes.set_axis_off()
        return
    model, some = response.model, slice(None, None, len(response.time) // _MOST_POINTS + 1)
    asked = np.linspace(response.asked.min(), response.asked.max(), 200)
    axes.plot(asked, asked, color=_COMMAND)
    axes.plot(response.asked[some], response.measured[some], ".", color=_MEASURED, markersize=2)
    axes.plot(asked, model.gain * asked.clip(-model.starboard, model.port) + model.trim, color=_FIT)
    axes.set(title=f"gain {model.gain:.2f}", xlabel="delayed command, rad/s", ylabel="measured")


def _speed(axes: Axes, vehicle: Calibration) -> None:
    time, speeds = vehicle.log.time, vehicle.speeds
    axes.plot(time, speeds.speed, color=_COMMAND, linewidth=1)
    axes.plot(time, np.where(speeds.under_way, speeds.speed, np.nan), color=_MEASURED)
    for name in ("limits.min_speed", "limits.max_speed"):
        if (value := vehicle.estimates[name].value) is not None:
            axes.axhline(value, color=_LIMIT, linestyle="--", linewidth=0.8)
    axes.set(title="speed, m/s (grey: not under way)", xlabel="time, s", xlim=(0, time[-1]))
    axes.set_ylim(0, 1.1 * speeds.speed.max() or 1.0)


def _explain(axes: Axes, reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, f"No fit:\n{reason}", ha="center", va="center")
