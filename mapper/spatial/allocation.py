"""Shares each piece of a cell among the municipalities that it lies in."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from mapper.core.arrays import Flags, Floats, Ints
from mapper.core.geodesy import METRES_PER_DEGREE
from mapper.model import japan
from mapper.model.households import Households

_SAMPLES_PER_SIDE = 6
_BOX_CORNERS = 5  # the first comes twice
_KM_DEG = 1000 / METRES_PER_DEGREE
_OFFSHORE_DEG = 2.5 * _KM_DEG  # a simplified N03 strands households up to 2.2 km from its coast
_INLAND_DEG = 4.5 * _KM_DEG  # the built-in coast strays up to 4.4 km
_SLIVER_DEG = 0.1 * _KM_DEG
# With more than this share over 1 km out, no stranded piece is taken for a coastal one.
_MOST_STRANDED_SHARE = 0.005


@dataclass(frozen=True)
class Allocation:
    shares: csr_array  # [piece, zone], each row adding up to 1; the last zone is "outside"

    def main_zone(self) -> Ints:
        shares = self.shares.tocoo()
        by_size = np.lexsort((-shares.data, shares.row))
        return shares.col[by_size[self.shares.indptr[:-1]]]

    def spread(self, by_piece: Floats) -> Floats:
        return self.shares.T @ by_piece


def allocate(parts: Households, outlines: NDArray[np.object_], coarse: bool = False) -> Allocation:
    """By area of land. A piece just off the coast goes whole to the nearest municipality.

    Ground beyond the boundaries is "outside". `coarse` outlines are the built-in prefectures,
    which have no open border, and lack islands and reclaimed land.
    """
    shapely.prepare(outlines)
    shapes, count = parts.shapes(), len(parts.count)
    zone, piece = shapely.STRtree(shapes).query(outlines, predicate="intersects")
    stranded = np.flatnonzero(np.bincount(piece, minlength=count) == 0)
    beyond = _beyond(parts, stranded, outlines, coarse)
    coastal, outside = stranded[~beyond], stranded[beyond]
    at_edge = np.zeros(count, bool) if coarse else _at_open_border(shapes, outside, outlines)

    weight = np.ones(len(piece))
    shared = (np.bincount(piece, minlength=count)[piece] > 1) | at_edge[piece]
    # The small term gives a piece that every sample misses to the zones that touch it.
    weight[shared] = _samples_inside(parts.take(piece[shared]), outlines[zone[shared]]) + 1e-9
    held = np.bincount(piece, weight, count)
    rest = np.where(at_edge, _SAMPLES_PER_SIDE**2 - held.round(), 0).clip(0)
    rest[outside] = 1
    weight, open_piece = weight / (held + rest)[piece], np.flatnonzero(rest)
    nearest = shapely.STRtree(outlines).nearest(shapely.centroid(shapes[coastal]))
    rows = np.r_[piece, coastal, open_piece]
    columns = np.r_[zone, nearest if len(coastal) else coastal, [len(outlines)] * len(open_piece)]
    values = np.r_[weight, np.ones(len(coastal)), rest[open_piece] / (held + rest)[open_piece]]
    shares = coo_array((values, (rows, columns.astype(int))), shape=(count, len(outlines) + 1))
    return Allocation(shares.tocsr())


def _samples_inside(parts: Households, outlines: NDArray[np.object_]) -> Floats:
    offsets = (np.arange(_SAMPLES_PER_SIDE) + 0.5) / _SAMPLES_PER_SIDE - 0.5
    east, north = (grid.ravel() for grid in np.meshgrid(offsets, offsets))
    lon = parts.lon[:, None] + parts.width_deg[:, None] * east
    lat = parts.lat[:, None] + parts.height_deg[:, None] * north
    return shapely.contains_xy(outlines[:, None], lon, lat).sum(axis=1)


def _beyond(
    parts: Households, stranded: Ints, outlines: NDArray[np.object_], coarse: bool
) -> Flags:
    """Which of the pieces that touch no outline are on other ground, not on a simplified coast."""
    if not len(stranded) or not len(outlines):
        return np.ones(len(stranded), bool)
    points = shapely.points(parts.lon[stranded], parts.lat[stranded])
    far = ~_near(points, outlines, _KM_DEG)
    if parts.count[stranded][far].sum() > _MOST_STRANDED_SHARE * parts.count.sum():
        return np.ones(len(stranded), bool)
    if coarse:
        return np.zeros(len(stranded), bool)
    sure = ~_near(points, outlines, _OFFSHORE_DEG)
    sure |= _inland(points) & ~_near(parts.take(stranded).shapes(), outlines, _SLIVER_DEG)
    return _near(points, points[sure], _OFFSHORE_DEG)


def _at_open_border(
    shapes: NDArray[np.object_], outside: Ints, outlines: NDArray[np.object_]
) -> Flags:
    """The pieces whose ground beyond the outlines is a neighbour's land, not the sea."""
    flags = np.zeros(len(shapes), bool)
    if len(outside) and len(outlines):
        border = shapes[outside][_near(shapes[outside], outlines, _INLAND_DEG)]
        near = np.flatnonzero(_near(shapes, border, _INLAND_DEG))
        flags[near] = _inland(shapes[near]) | _near(shapes[near], border, _SLIVER_DEG)
    return flags


def _near(shapes: NDArray[np.object_], others: NDArray[np.object_], within_deg: float) -> Flags:
    flags = np.zeros(len(shapes), bool)
    # Many small shapes would make too many pairs. Only large outlines gain from being prepared.
    if shapely.get_num_coordinates(others).max(initial=0) <= _BOX_CORNERS:
        nearest = shapely.STRtree(others).query_nearest(shapes, within_deg, all_matches=False)
        flags[nearest[0]] = True
    else:
        flags[shapely.STRtree(shapes).query(others, "dwithin", distance=within_deg)[1]] = True
    return flags


def _inland(shapes: NDArray[np.object_]) -> Flags:
    land = japan.land()
    shapely.prepare(coast := land.boundary)
    return shapely.intersects(land, shapes) & ~shapely.dwithin(coast, shapes, _INLAND_DEG)
