"""Keep-in and keep-out polygons: their validation, and the edges of the water they leave open."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.errors import ConfigError

MAX_VERTICES = 20_000

Vertices = tuple[tuple[float, float], ...]


def checked_polygon(name: str, polygon: ArrayLike) -> Vertices:
    """The (n, 2) vertices of a simple polygon, or a `ConfigError` that names it."""
    from shapely.geometry import Polygon
    from shapely.validation import explain_validity

    try:
        vertices = np.array(polygon, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ConfigError(f"{name} must be a list of [x, y] vertices") from None
    if vertices.ndim != 2 or vertices.shape[1] != 2 or len(vertices) < 3:
        raise ConfigError(f"{name} must have shape (n, 2) with n ≥ 3, not {vertices.shape}")
    if len(vertices) > MAX_VERTICES:
        raise ConfigError(f"{name} has {len(vertices)} vertices; the limit is {MAX_VERTICES}")
    if not np.isfinite(vertices).all():
        raise ConfigError(f"{name} has a vertex that is not finite")
    shape = Polygon(vertices)
    if not shape.is_valid:
        raise ConfigError(f"{name} crosses itself or has no area: {explain_validity(shape)}")
    return tuple((x, y) for x, y in vertices.tolist())


def checked_zones(
    keep_in: ArrayLike | None, keep_out: Sequence[ArrayLike]
) -> tuple[Vertices | None, tuple[Vertices, ...]]:
    """Validate `keep_in` and `keep_out`, and return them as immutable vertices."""
    inner = None if keep_in is None else checked_polygon("keep_in", keep_in)
    outer = tuple(checked_polygon(f"keep_out[{k}]", zone) for k, zone in enumerate(keep_out))
    count = len(inner or ()) + sum(map(len, outer))
    if count > MAX_VERTICES:
        raise ConfigError(f"the zones have {count} vertices; the limit is {MAX_VERTICES}")
    if inner and outer and not len(shore(inner, outer)):
        raise ConfigError("keep_out covers the whole of keep_in")
    return inner, outer


def shore(keep_in: Any, keep_out: Sequence[Any]) -> NDArray[np.complex128]:
    """The boundary as (k, 2) edges from start to end, with the open water on their left."""
    if keep_in is None and not keep_out:
        return np.empty((0, 2), complex)
    from shapely.geometry import Polygon
    from shapely.geometry.polygon import orient
    from shapely.ops import unary_union

    land = unary_union([Polygon(zone) for zone in keep_out])
    area, sign = (land, -1) if keep_in is None else (Polygon(keep_in).difference(land), 1)
    edges = []
    for part in getattr(area, "geoms", [] if area.is_empty else [area]):
        oriented = orient(part, sign)
        for ring in (oriented.exterior, *oriented.interiors):
            points = [complex(x, y) for x, y in ring.coords]
            edges += [(a, b) for a, b in pairwise(points) if a != b]
    return np.array(edges, complex).reshape(-1, 2)
