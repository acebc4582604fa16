"""When a track is over, or is set aside. Only its own source's reports and silences count."""

from collections.abc import Sequence

from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.companions import coincide
from scbf_safety.world.tracking.source_track import SourceTrack

_OVERDUE = 1.5  # intervals: the next report should have come
_CEASED = 3  # intervals, or new ids, in which a source has spoken of others and not of this track
_AT_ANCHOR = 1.5  # m/s; below three knots, AIS may report only every three minutes


def is_silent(track: SourceTrack, silence: float) -> bool:
    """Whether its source has said nothing of it for far longer than its rhythm explains."""
    return silence > track.rhythm.patience(at_rest=abs(track.velocity) < _AT_ANCHOR)


def is_succeeded(scales: Scales, track: SourceTrack) -> bool:
    """Whether it has missed its turn, while a track that began from it goes on in its place."""
    rhythm = track.rhythm
    later = [each for each in track.lineage if each.rhythm.born > rhythm.heard]
    for other in later:
        if other.rhythm.heard - rhythm.heard > _OVERDUE * rhythm.interval:
            if other.report.id == track.report.id:
                if other.rhythm.interval:
                    return True
            elif (rhythm.interval or len(later) >= _CEASED) and coincide(scales, track, other):
                return True
    return False


def is_ruled_out(track: SourceTrack, namesakes: Sequence[SourceTrack]) -> bool:
    """Whether it has ceased, while an older track of its id goes on: its reports were wild.

    It is kept, since it may be a second body under that id, from a slower sensor.
    """
    due = track.rhythm.heard + _CEASED * track.rhythm.longest
    return any(each.rhythm.heard > due for each in namesakes[: namesakes.index(track)])
