"""KML, as Google Earth and mission planners write it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from scbf_safety.errors import InputError
from scbf_safety.files.documents import MAX_DEPTH, too_deep
from scbf_safety.files.zones.drawing import Drawing

_NO_ZONES = {
    "point": "a point",
    "model": "a 3D model",
    "track": "a recorded track",
    "groundoverlay": "a picture",
    "networklink": "a link to another file",
}
# People type these into names, and some exporters do not escape them.
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});)")


def read_kml(drawing: Drawing, text: str) -> None:
    """Add every geometry, in whatever folder, shown or hidden."""
    drawing.in_degrees = True
    root = _parsed(drawing, text)
    if root.tag not in ("kml", "document", "folder", "placemark"):
        raise InputError(f"{drawing.path} is XML ({root.tag:.40}), but not KML")
    features = (e for e in root.iter() if e.tag in ("placemark", "groundoverlay", "networklink"))
    for count, feature in enumerate(features, 1):
        name = (feature.findtext("name") or "").strip() or f"placemark {count}"
        geometries = list(_geometries(feature))
        for each in geometries:
            geodesic = _is_geodesic(each)
            if each.tag == "polygon":
                outer, inner = (_rings(each, side) for side in ("outer", "inner"))
                drawing.polygon(name, outer and outer + inner, geodesic=geodesic)
            elif each.tag == "linearring":
                drawing.polygon(name, [_positions(each.findtext("coordinates"))], geodesic=geodesic)
            elif each.tag == "linestring":
                drawing.line(name, _positions(each.findtext("coordinates")), geodesic)
            else:
                drawing.leave_out(name, _NO_ZONES[each.tag])
        if not geometries:
            drawing.leave_out(name, "an entry without a geometry")


def _geometries(element: Element) -> Iterator[Element]:
    if element.tag in ("polygon", "linearring", "linestring", *_NO_ZONES):
        yield element
    else:
        for child in element:
            yield from _geometries(child)


def _is_geodesic(geometry: Element) -> bool:
    """By OGC 07-147r2, 6.3, an edge is straight in degrees unless aloft or tessellated."""
    mode, draped = (
        geometry.findtext(tag, "").strip().casefold() for tag in ("altitudemode", "tessellate")
    )
    is_aloft = mode.startswith(("absolute", "relative"))
    return is_aloft or (geometry.tag != "polygon" and draped in ("1", "true"))


def _rings(polygon: Element, side: str) -> list[list[list[str]]]:
    return [_positions(each.text) for each in polygon.findall(f"{side}boundaryis//coordinates")]


def _positions(text: str | None) -> list[list[str]]:
    """Spaces part the positions, but Google Earth forgives one beside a comma."""
    tight = re.sub(" ?, ?", ",", " ".join((text or "").split()))
    positions = [each.split(",") for each in tight.split()]
    # More than three numbers are several positions run together, and must not pass for one.
    return [each if len(each) <= 3 else [] for each in positions]


def _parsed(drawing: Drawing, text: str) -> Element:
    """Tags lose their case and their prefix, which files often use without declaring it."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    unclosed: list[str] = []

    def start(tag: str, _attributes: object) -> None:
        unclosed.append(tag.rpartition(":")[2].casefold())
        if len(unclosed) > MAX_DEPTH:
            raise too_deep(drawing.path)
        builder.start(unclosed[-1], {})

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{drawing.path} declares XML entities, which KML has no use for")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _tag: builder.end(unclosed.pop())
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    body = text.lstrip()
    try:
        parser.Parse(_BARE_AMPERSAND.sub("&amp;", body), True)
    except expat.ExpatError as error:
        line = error.lineno + text[: len(text) - len(body)].count("\n")
        problem = expat.ErrorString(error.code)
        raise InputError(f"{drawing.path}, line {line}: not KML: {problem}") from error
    return builder.close()
