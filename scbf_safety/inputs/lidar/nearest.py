"""Any number of returns to the nearest one on each bearing, with a cloud's lone ones left out."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

BEARINGS = 720
SECTOR = math.tau / BEARINGS
_RING = 0.02  # of the range: the depth of a cell, and how far off a return's company may be
_NEAREST_RING = 0.1  # m
_COMPANY = 0.5  # m, where that is more: the voxels that clouds are thinned to are no larger
# With this many lone returns it rains, and drops keep each other company by chance.
_RAIN, _COMPANY_IN_RAIN = 50, 3


def nearest_returns(
    points: NDArray[np.float32], in_company: bool
) -> tuple[NDArray[np.complex128], NDArray[np.float32], int]:
    """From (3, n) level points: x + iy counter-clockwise, their z, and how many were lone."""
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
    """Which returns have others near them. Counting by cells leaves few to be searched for."""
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
