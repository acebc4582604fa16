"""When a track is over, or is set aside. Only its own source's reports and silences count."""

from collections.abc import Sequence

from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.gates import coincide
from scbf_safety.world.tracking.source_track import SLACK, SourceTrack

_OVERDUE = 1.5  # intervals: the next report should have come
_CEASED = 3  # intervals, or new ids, in which a source has spoken of others and not of this track
_AT_ANCHOR = 1.5  # m/s; below three knots, AIS may report only every three minutes


def is_silent(track: SourceTrack, silence: float) -> bool:
    """Whether its source has said nothing of it for far longer than its rhythm explains."""
    return silence > track.rhythm.patience(at_rest=abs(track.velocity) < _AT_ANCHOR)


def is_overdue(scales: Scales, track: SourceTrack, now: float) -> bool:
    """Whether its next report should have come."""
    return now - track.time > max(scales.source_timeout, _OVERDUE * track.rhythm.interval)


def is_succeeded(scales: Scales, track: SourceTrack) -> bool:
    """Whether it has missed its turn, while a track that began from it goes on in its place.

    Under a new id, that one must show by its rhythm and its radius that it is of the same source.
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
    """Whether it has ceased, while an older track of its id goes on: its reports were wild.

    It is kept, since it may be a second body under that id, from a slower sensor.
    """
    due = track.rhythm.heard + _CEASED * track.rhythm.longest
    return any(each.rhythm.heard > due for each in namesakes[: namesakes.index(track)])
