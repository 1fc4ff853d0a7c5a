"""Asks of any terrain whether it can be Japan's, agrees with itself, and is fine enough."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import rasterio
import shapely
from affine import Affine
from numpy.lib.stride_tricks import sliding_window_view

from mapper.core.arrays import Flags, Floats
from mapper.core.geodesy import Area, area_km2
from mapper.core.resources import data_path
from mapper.core.text import Text
from mapper.model import japan
from mapper.model.notes import Notes
from mapper.model.terrain import HeightGrid
from mapper.spatial.terrain_repairs import coarser_beneath

# Every limit here is ours, set so that GSI's terrain passes everywhere in Japan.
_HIGHEST_M = 4000.0  # Fuji is 3,776 m
_LOWEST_M = -200.0  # a quarry at Hachinohe is about -170 m
_MEAN_FACTOR, _MEAN_SLACK_M = 2.0, 40.0
_SEA_SLACK_M = 15.0
_LEAST_ODD_CELLS = 4  # of the built-in map, within a block of 3 by 3
_POINTS_ACROSS = 6  # in each of its cells
_HIGH_GROUND_M = 50.0
_PLATEAU_M, _LARGEST_PLATEAU_M2 = 1000.0, 50e6
_FILES_SLACK_M = 20.0  # a surface model stands this far above the ground in a forest
_MOST_DIFFERING = 0.25
_LEAST_SHARE = 0.02  # of the ground, for a fault to be worth a warning
_CELLS_IN_RADIUS = 100
_ALWAYS_FINE_M, _NEVER_FINE_M = 350.0, 1500.0
_SAMPLE_SIDE = 60


class _MeanHeights(NamedTuple):
    """Japan's mean heights in cells of 5′, and the range that each cell's mean may have."""

    transform: Affine
    least_m: Floats
    most_m: Floats
    sea: Flags
    near_land: Flags
    high_ground: Flags


def check_terrain(grids: Sequence[HeightGrid], area: Area, notes: Notes) -> None:
    """`grids` run from finest to coarsest."""
    for grid in grids:
        _check_range(grid, notes)
        _check_against_japan(grid, notes)
    for fine, coarser in zip(grids, coarser_beneath(grids), strict=True):
        for coarse in coarser:
            _check_agreement(fine, coarse, notes)
    _check_fineness(grids, area, notes)


def check_overlap(
    first_m: Floats,
    second_m: Floats,
    names: tuple[Text | str, Text | str],
    notes: Notes,
    slack_m: Floats | float = 0.0,
) -> None:
    """Two files' heights at the same points. Zeros may be a collar, and depths the seabed."""
    both = (first_m > 0) & (second_m > 0)
    apart_m = np.abs(first_m - second_m)
    differing = both & (apart_m > _FILES_SLACK_M + slack_m)
    if differing.sum() > max(_MOST_DIFFERING * both.sum(), _SAMPLE_SIDE):
        notes.warn(
            "{name} and {other} disagree over the same ground, typically by {apart_m:,.0f} m. "
            "Check that both hold heights in metres above sea level, and remove the one that "
            "does not.",
            name=names[0],
            other=names[1],
            apart_m=round(float(np.median(apart_m[differing])), -1),
        )


def may_be_plateau(grid: HeightGrid) -> bool:
    """Whether all this ground could lie between about 1,000 and 1,400 m."""
    known = _mean_heights()
    highland = (known.most_m[_cells_under(grid)] > _PLATEAU_M).all()
    return bool(highland) and grid.heights_m.size * grid.cell_m**2 < _LARGEST_PLATEAU_M2


def _cells_under(grid: HeightGrid) -> tuple[slice, slice]:
    """Of the built-in map."""
    west, south, east, north = grid.bounds
    x, y = np.maximum(
        ~_mean_heights().transform @ (np.array([west, east]), np.array([north, south])), 0
    )
    return slice(int(y[0]), math.ceil(y[1])), slice(int(x[0]), math.ceil(x[1]))


def _check_range(grid: HeightGrid, notes: Notes) -> None:
    if (top_m := np.fmax.reduce(grid.heights_m, axis=None)) > _HIGHEST_M:
        notes.warn(
            "{name} reaches {height_m:,.0f} m, above Mt Fuji. Check its unit and no-data value.",
            name=grid.name,
            height_m=top_m,
        )
    if np.fmin.reduce(grid.heights_m, axis=None) < _LOWEST_M:
        notes.warn(
            "{name} goes below {seabed_below_m:g} m. If that is seabed, set it to 0: radio "
            "travels over the surface, and shielding across water is understated.",
            name=grid.name,
            seabed_below_m=_LOWEST_M,
        )


def _check_against_japan(grid: HeightGrid, notes: Notes) -> None:
    known = _mean_heights()
    wanted = np.zeros_like(known.near_land)
    wanted[_cells_under(grid)] = True
    row, column = np.nonzero(wanted & known.near_land)
    down, across = (np.indices((_POINTS_ACROSS,) * 2).reshape(2, -1) + 0.5) / _POINTS_ACROSS
    lon, lat = known.transform @ (column[:, None] + across, row[:, None] + down)
    heights_m = grid.heights_at(lon, lat)

    sunk = (heights_m == 0) & known.high_ground[row, column, None]
    sunk[sunk] = shapely.contains_xy(japan.land(), lon[sunk], lat[sunk])  # a narrow bay is not
    if sunk.sum() > max(_LEAST_SHARE * (heights_m > 0).sum(), 2):
        notes.warn(
            "{name} has 0 m on high ground, such as near {lat:.2f} N, {lon:.2f} E, so its "
            "margins or holes are taken as sea. Declare them as no data, leave nodata_is_sea "
            "off, or add coarser terrain to fill them.",
            name=grid.name,
            lat=lat[sunk][0],
            lon=lon[sunk][0],
        )
        return
    mean_m = heights_m.mean(axis=1)  # NaN, which is never odd, unless the whole cell is known
    beyond = (mean_m < known.least_m[row, column]) | (mean_m > known.most_m[row, column])
    if 0 < np.fmax.reduce(grid.heights_m, axis=None) <= 1:  # shades or errors, even on a plain
        beyond |= mean_m > 0
    raised_sea = known.sea[row, column] & (heights_m.min(axis=1) > _SEA_SLACK_M)
    odd = np.zeros(wanted.shape, int)
    odd[row, column] = np.where(raised_sea, 2, beyond)  # the sea leaves less room for doubt
    odd_nearby = (_blocks(odd).sum(axis=0) * (odd > 0))[row, column]
    if odd_nearby.max(initial=0) >= _LEAST_ODD_CELLS:
        worst = odd_nearby.argmax()
        notes.warn(
            "{name} does not look like Japan's heights: round {lat:.2f} N, {lon:.2f} E it "
            "averages {mean_m:,.0f} m, which the ground there does not. Check that it holds "
            "heights in metres above sea level, and is in the right place.",
            name=grid.name,
            lat=lat[worst].mean(),
            lon=lon[worst].mean(),
            mean_m=mean_m[worst],
        )


def _check_agreement(fine: HeightGrid, coarse: HeightGrid, notes: Notes) -> None:
    rows, columns = fine.heights_m.shape
    if min(rows, columns) * fine.cell_m < 4 * coarse.cell_m:  # a summit or a gorge within one cell
        return
    row, column = np.meshgrid(
        *(np.linspace(0, n - 1, _SAMPLE_SIDE, dtype=int) for n in (rows, columns))
    )
    lon, lat = fine.lonlat(column, row)
    # The rougher the coarse grid is there, the more it may have smoothed away.
    step_deg = coarse.cell_m / 100_000
    around_m = [
        coarse.heights_at(lon + east * step_deg, lat + north * step_deg)
        for east, north in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))
    ]
    relief_m = np.ptp(around_m, axis=0)
    names = fine.name, coarse.name
    check_overlap(fine.heights_m[row, column], around_m[0], names, notes, relief_m / 2)


def _check_fineness(grids: Sequence[HeightGrid], area: Area, notes: Notes) -> None:
    """Only of a grid that gives the study some of its land."""
    if grids[-1].cell_m <= _ALWAYS_FINE_M:
        return
    for part in shapely.get_parts(area.geometry):
        radius_m = 1000 * math.sqrt(area_km2(part) / math.pi)
        needed_m = min(max(radius_m / _CELLS_IN_RADIUS, _ALWAYS_FINE_M), _NEVER_FINE_M)
        west, south, east, north = part.bounds
        lon, lat = np.meshgrid(*np.linspace((west, south), (east, north), _SAMPLE_SIDE).T)
        left = shapely.contains_xy(part, lon, lat)
        least = _LEAST_SHARE * left.sum()
        for grid in grids:
            heights_m = grid.heights_at(lon, lat)
            serves = left & ~np.isnan(heights_m)
            # The sea is flat at any size, but the finest grid has nothing better to fall back on.
            if (
                grid.cell_m / grid.thinning > needed_m
                and (serves & ((heights_m != 0) | (grid is grids[0]))).sum() > least
            ):
                notes.warn(
                    "{name} has cells of {cell_m:,.0f} m, too coarse to show the hills that shield "
                    "dishes here. Add terrain of 250 m or finer.",
                    name=grid.name,
                    cell_m=grid.cell_m / grid.thinning,
                )
            left &= ~serves


@cache
def _mean_heights() -> _MeanHeights:
    with rasterio.open(data_path("mean_heights.tif")) as raster:
        cells, transform = raster.read(1, masked=True), raster.transform
    sea, mean_m = np.ma.getmaskarray(cells), cells.filled(0)
    lowest_m, highest_m = _blocks(mean_m).min(axis=0), _blocks(mean_m).max(axis=0)
    # On a coast the map's own means are poor, so any neighbour's will do.
    coast = _blocks(sea).any(axis=0)
    return _MeanHeights(
        transform,
        np.where(coast, lowest_m, mean_m) / _MEAN_FACTOR - _MEAN_SLACK_M,
        np.where(coast, highest_m, mean_m) * _MEAN_FACTOR + _MEAN_SLACK_M,
        sea,
        np.asarray(~_blocks(sea).all(axis=0)),
        lowest_m > _HIGH_GROUND_M,
    )


def _blocks(cells: np.ndarray) -> np.ndarray:
    """Each cell's block of 3 by 3, along a new first axis."""
    return sliding_window_view(np.pad(cells, 1, "edge"), cells.shape).reshape(9, *cells.shape)
