"""Reduces a sweep to the nearest return on each bearing, and drops a cloud's isolated returns."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

BEARINGS = 720
SECTOR = math.tau / BEARINGS
# Share of the range: a cell's depth, and the distance within which returns are neighbours.
_RING = 0.02
_NEAREST_RING = 0.1  # m
_COMPANY = 0.5  # m: the least such distance, as clouds are thinned to voxels of up to this size
# More isolated returns than the first number mean rain. Drops then have neighbours by chance, so a
# return needs as many as the second number.
_RAIN, _COMPANY_IN_RAIN = 50, 3


def nearest_returns(
    points: NDArray[np.float32], in_company: bool
) -> tuple[NDArray[np.complex128], NDArray[np.float32], int]:
    """The nearest of (3, n) levelled points on each bearing, counter-clockwise.

    Returns their x + iy, their z, and the number of isolated returns that `in_company` dropped.
    """
    x, y, z = points
    ranges = np.sqrt(x * x + y * y)
    sectors = ((np.arctan2(y, x) + np.float32(math.pi)) / np.float32(SECTOR)).astype(np.intp)
    sectors %= BEARINGS
    if in_company and len(ranges):
        ranges[~_in_company(points, ranges, sectors)] = np.inf
    lone = int(np.count_nonzero(ranges == np.inf))
    nearest = np.full(BEARINGS, np.inf, ranges.dtype)
    np.minimum.at(nearest, sectors, ranges)
    chosen = np.flatnonzero((ranges == nearest[sectors]) & (ranges < np.inf))
    chosen = chosen[np.unique(sectors[chosen], return_index=True)[1]]
    return x[chosen].astype(float) + 1j * y[chosen].astype(float), z[chosen], lone


def _in_company(
    points: NDArray[np.float32], ranges: NDArray[np.float32], sectors: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """A mask of the returns that have neighbours.

    Counting by cells first leaves few that need a search.
    """
    rings = np.log(np.maximum(ranges / np.float32(_NEAREST_RING), 1)) / np.float32(_RING)
    cells = rings.astype(np.intp) * BEARINGS + sectors
    counts = np.bincount(cells)
    kept = counts[cells] > _COMPANY_IN_RAIN
    if kept.all():
        return kept
    doubted = np.flatnonzero(~kept)
    company = cKDTree(points[:, doubted].T, balanced_tree=False, compact_nodes=False)
    reach = np.maximum(_RING * ranges[doubted], _COMPANY)
    distances, _ = company.query(company.data, _COMPANY_IN_RAIN + 1)
    lone = (distances[:, 1] > reach) & (counts[cells[doubted]] == 1)
    kept[doubted] = distances[:, -1] <= reach if lone.sum() > _RAIN else ~lone
    return kept
