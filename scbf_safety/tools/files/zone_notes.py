"""The notes about zones in a report."""

from collections.abc import Sequence

from scbf_safety.files.zones.placing import FAR, FAR_WARNING
from scbf_safety.settings.config import Settings


def zone_notes(settings: Settings, vehicles: Sequence[complex]) -> list[str]:
    """How the zones were read, and a warning if no vehicle is anywhere near one."""
    config, notes = settings.filter, list(settings.notes)
    zones = [*filter(None, [config.keep_in]), *config.keep_out]
    if not zones or not vehicles or any(note.startswith(FAR_WARNING) for note in notes):
        return notes
    import shapely

    places = shapely.MultiPoint([(each.real, each.imag) for each in vehicles])
    distance = min(shapely.Polygon(each).distance(places) for each in zones)
    warning = (
        f"{FAR_WARNING} lie {distance / 1000:,.0f} km from the vehicles. "
        "Are they in another frame, or are their axes swapped?"
    )
    return notes + [warning] * (distance > FAR)
