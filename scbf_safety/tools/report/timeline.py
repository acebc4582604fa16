"""The timeline under the report's map, which marks interventions, faults and other events."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scbf_safety.model.status import Status
from scbf_safety.tools.report.findings import SPELLS
from scbf_safety.tools.report.samples import Sample

_CELLS = 500  # across the strip; the shortest event fills one
_LABELS = {"doubted": "fault", "lost": "too close"}  # for rows whose CSS class is no clear label

Span = tuple[float, float]


def timeline(summary: Mapping[str, Any], samples: Sequence[Sample]) -> str:
    """The timeline as HTML, with one row for each kind of event that occurred."""
    if not samples:
        return ""

    def listed(key: str) -> list[Span]:
        return [(each["start"], each["end"]) for each in summary[key]]

    def sampled(flags: Iterable[object]) -> list[Span]:
        """The times of the flagged samples, which cover events beyond the summary's lists."""
        return [(time, time) for time, flag in zip(times, flags, strict=True) if flag]

    times = [frame.time for frame, _ in samples]
    worst = [max(frame.status.values(), default=Status.NOMINAL) for frame, _ in samples]
    lanes = {
        "steered": listed("interventions") + sampled(each == Status.FILTERED for each in worst),
        **{
            why: [(x["start"], x["end"]) for x in summary["unprotected"] if x["reason"] == why]
            for why in SPELLS
        },
        "changed": [(each["time"], each["time"]) for each in summary["changes"]],
        "doubted": listed("doubts") + sampled(frame.faults for frame, _ in samples),
        "lost": listed("losses") + sampled(ratio < 1 for _, ratio in samples),
    }
    first, length = min(times), max(times) - min(times) or 1.0
    return "".join(
        f"<span>{_LABELS.get(name, name)}</span>"
        f'<svg class="lane {name}" viewBox="0 0 {_CELLS} 1" '
        f'preserveAspectRatio="none"><path d="{_bars(spans, first, length)}"/></svg>'
        for name, spans in lanes.items()
        if spans
    )


def _bars(spans: Iterable[Span], first: float, length: float) -> str:
    """An SVG path with one bar for each run of cells that some span touches."""
    bars: list[list[int]] = []
    for span in sorted(spans):
        start, end = (min(int(_CELLS * (time - first) / length), _CELLS - 1) for time in span)
        if bars and start <= bars[-1][1]:
            bars[-1][1] = max(bars[-1][1], end + 1)
        else:
            bars.append([start, end + 1])
    return "".join(f"M{start} 0H{end}V1H{start}Z" for start, end in bars)
