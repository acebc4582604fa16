"""Compare a file's stated speeds with its positions, to detect a wrong unit."""

from statistics import median

from scbf_safety.files.projection import rough_offset
from scbf_safety.inputs.nmea.report import AisReport

_GAPS = (0.05, 120.0)  # s between two reports; over a longer time a body may have turned
_UNDER_WAY = 1.0  # m/s; below it, the noise of positions outweighs the motion
_FEWEST, _MOST = 20, 5_000  # pairs of reports
# Ratios in this range count as agreement. The closest likely units, km/h and knots, differ by 1.85.
_AGREEING = (0.7, 1.4)


class SpeedCheck:
    """Collects the ratio of distance covered to stated speed, from pairs of reports."""

    def __init__(self) -> None:
        self._ratios: list[float] = []

    def add(self, before: AisReport, after: AisReport) -> None:
        """Add two consecutive reports of one body. Only the first few thousand pairs are used."""
        gap, stated = abs(after.time - before.time), (before.speed + after.speed) / 2
        if len(self._ratios) < _MOST and _GAPS[0] <= gap <= _GAPS[1] and stated > _UNDER_WAY:
            places = ((each.latitude, each.longitude) for each in (before, after))
            if distance := abs(rough_offset(*places)):
                self._ratios.append(distance / gap / stated)

    def warnings(self) -> list[str]:
        """A warning if the speeds disagree with the positions, or else nothing."""
        if len(self._ratios) < _FEWEST or _AGREEING[0] < median(self._ratios) < _AGREEING[1]:
            return []
        return [
            f"Warning: the positions move {median(self._ratios):.2g} times as fast as the stated "
            "speeds. Is the speed or the time in another unit? "
            "Give it as in --column speed=NAME:m/s."
        ]
