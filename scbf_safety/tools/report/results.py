"""Writes the three result files from a stream of frames, in constant memory."""

import csv
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from scbf_safety.tools.files.tables import text_cell
from scbf_safety.tools.report.advice import advise
from scbf_safety.tools.report.history import RunHistory
from scbf_safety.tools.report.page import render_page
from scbf_safety.tools.report.samples import Samples
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.record import Frame, RunSetup

COLUMNS = (
    *("time", "id", "kind", "x", "y", "heading", "speed", "turn_rate", "nominal_turn_rate"),
    *("safety_radius", "status"),
)


class Results:
    """Writes a run's results. Use it as a context manager: `add` each frame, then `finish`."""

    def __init__(self, folder: Path, scene: RunSetup) -> None:
        self._folder = folder
        self._scene = scene
        self._vertical = scene.config.vertical_separation
        self._metrics = Metrics(scene)
        self._samples = Samples()
        self._history = RunHistory(scene.config)

    def __enter__(self) -> "Results":
        self._file = (self._folder / "trajectories.csv").open(
            "w", encoding="utf-8", errors="replace", newline=""
        )
        self._table = csv.writer(self._file, lineterminator="\n")
        self._table.writerow((*COLUMNS, "height") if self._vertical else COLUMNS)
        return self

    def __exit__(self, *_error: object) -> None:
        self._file.close()

    def add(self, frame: Frame) -> None:
        """Score one frame and write its rows."""
        ratio = self._metrics.add(frame)
        self._samples.add(frame, ratio)
        self._history.add(frame, ratio)
        time = f"{frame.time:.4f}"
        turns = np.column_stack([frame.turn_rate, frame.nominal_turn_rate]).tolist()
        motion = (frame.position, *frame.heading_and_speed(), frame.radii(self._scene.config))
        for row, (x, y, heading, speed, radius) in enumerate(np.column_stack(motion).tolist()):
            body, is_agent = frame.ids[row], row < len(turns)
            status = frame.status.get(body)
            self._table.writerow(
                (
                    *(time, text_cell(body), "agent" if is_agent else "obstacle"),
                    *(f"{x:.4f}", f"{y:.4f}", f"{heading:.6f}", f"{speed:.4f}"),
                    *(map(_cell, turns[row]) if is_agent else ("", "")),
                    *(f"{radius:g}", "" if status is None else status.name.lower()),
                    *([_cell(frame.height[row])] if self._vertical else ()),
                )
            )

    def finish(
        self, notes: Sequence[str] = (), extra: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Write `summary.json` and `report.html`, and return the summary.

        `notes` are sentences to show in both files. `extra` holds further keys for the summary.
        """
        if self._vertical:
            apart = f"Bodies {self._vertical:g} m or more apart in height are not in conflict"
            notes = [*notes, f"{apart}, although the map may show them together."]
        as_recorded = self._scene.had_filter and not self._scene.open_loop
        summary = {**self._metrics.summary(), "as_recorded": as_recorded}
        summary |= {"notes": list(notes), **(extra or {})}
        summary["advice"] = advise(self._scene, summary, self._history)
        text = json.dumps(summary, indent=2, allow_nan=False)
        (self._folder / "summary.json").write_text(text + "\n", encoding="utf-8")
        samples, switches = self._samples.kept(), self._metrics.switches
        page = render_page(self._scene, summary, samples, switches, self._history)
        (self._folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
        return summary


def _cell(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.9g}"
