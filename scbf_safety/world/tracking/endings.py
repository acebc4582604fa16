"""When a track ends, or is set aside as an outlier. Only its own source's behaviour counts."""

from collections.abc import Sequence

from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.gates import coincide
from scbf_safety.world.tracking.source_track import SLACK, SourceTrack

_OVERDUE = 1.5  # intervals: the next report should have come
_CEASED = 3  # intervals, or new ids, after which a track that is not reported has ceased
_AT_ANCHOR = 1.5  # m/s; below three knots, AIS may report only every three minutes


def is_silent(track: SourceTrack, silence: float) -> bool:
    """Whether `silence`, s, is far longer than the track's report intervals explain."""
    return silence > track.rhythm.patience(at_rest=abs(track.velocity) < _AT_ANCHOR)


def is_overdue(scales: Scales, track: SourceTrack, now: float) -> bool:
    """Whether its next report should have come."""
    return now - track.time > max(scales.source_timeout, _OVERDUE * track.rhythm.interval)


def is_succeeded(scales: Scales, track: SourceTrack) -> bool:
    """Whether a track's report is overdue, while a track that started from it continues.

    If the successor has a new id, its report interval and radius must match the same source.
    """
    rhythm = track.rhythm
    later = [each for each in track.lineage if each.rhythm.born > rhythm.heard]
    for other in later:
        silence, pace = other.rhythm.heard - rhythm.heard, other.rhythm.longest
        if other.report.id == track.report.id:
            if pace and silence > _OVERDUE * rhythm.interval:
                return True
        elif silence > _OVERDUE * rhythm.longest:
            in_time = pace * _CEASED > rhythm.longest if rhythm.longest else len(later) >= _CEASED
            if in_time and _covers(scales, other, track):
                return True
    return False


def _covers(scales: Scales, track: SourceTrack, other: SourceTrack) -> bool:
    spare = track.radius(scales) + SLACK * scales.separation - other.radius(scales)
    return spare >= 0 and coincide(scales, track, other)


def is_ruled_out(track: SourceTrack, namesakes: Sequence[SourceTrack]) -> bool:
    """Whether a track was an outlier: its reports ceased, while an older track of its id goes on.

    The track is kept, since it may be a second body with that id, from a slower sensor.
    """
    due = track.rhythm.heard + _CEASED * track.rhythm.longest
    return any(each.rhythm.heard > due for each in namesakes[: namesakes.index(track)])
