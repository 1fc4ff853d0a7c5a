"""Margins on regular grids, inhabited or not, and the areas in which each model fails."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import contourpy
import numpy as np
import shapely

from mapper.core.arrays import Flags, Floats, Ints
from mapper.core.geodesy import Bearings, Bounds, quick_bearings, ring
from mapper.core.mercator import MercatorGrid
from mapper.model.sites import Radar
from mapper.studies.dishes.exposure import DishPaths, RadioModel
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.rings import rings

_SIDE_CELLS = 480
_FEWEST_SIDE_CELLS = 160
_OVERSIZE = 1.04  # so that a contour closes inside its grid
_FINER_GRID_RATIO = 5.0  # a ring this much smaller than a grid gets a finer one
_SMALLEST_RADIUS_M = 20.0


@dataclass(frozen=True)
class MarginGrid:
    grid: MercatorGrid
    radar: int  # its position among the study's radars
    radius_m: float
    margin_db: Floats  # [model, row, column], with rain margin; NaN past radius_m or if not hit


def margin_grids(
    inputs: Inputs, radars: Sequence[Radar], widest_only: bool = False
) -> tuple[MarginGrid, ...]:
    return grids_at(inputs.radio, inputs.dishes.height_m.central, radars, widest_only)


def grids_at(
    radio: RadioModel, height_m: float, radars: Sequence[Radar], widest_only: bool = False
) -> tuple[MarginGrid, ...]:
    """For each radar, widest first: rings run from 30 m to 250 km, too far apart for one grid."""
    side = max(round(_SIDE_CELLS / len(radars) ** 0.5), _FEWEST_SIDE_CELLS)
    grids = []
    for number, radar in enumerate(radars):
        for radius_m in _grid_radii_m(radio, radar)[: 1 if widest_only else None]:
            grid = MercatorGrid.covering(Bounds(*ring(radar.lon, radar.lat, radius_m).bounds), side)
            grids.append(
                MarginGrid(
                    grid, number, radius_m, _margins_db(radio, height_m, radar, grid, radius_m)
                )
            )
    return tuple(grids)


def overall_margins(
    inputs: Inputs, radars: Sequence[Radar], grids: Sequence[MarginGrid], bounds: Bounds
) -> tuple[MercatorGrid, Floats, Floats]:
    """One grid over the study: the least margins, and the strongest radar where a dish fails."""
    single, height_m = len(radars) == 1, inputs.dishes.height_m.central
    grid = grids[0].grid if single else MercatorGrid.covering(bounds, 2 * _SIDE_CELLS)
    margin_db = np.full((len(inputs.radio.receivers.names), grid.rows, grid.columns), np.nan, "f4")
    least_db = np.zeros(margin_db.shape[1:], "f4")
    dominant = np.full(least_db.shape, np.nan, "f4")
    for number, radar in enumerate(radars):
        radius_m = _OVERSIZE * inputs.radio.reach_m(radar)
        own_db = (
            grids[0].margin_db
            if single
            else _margins_db(inputs.radio, height_m, radar, grid, radius_m)
        )
        margin_db = np.fmin(margin_db, own_db)
        weakest_db = np.fmin.reduce(own_db)
        dominant[weakest_db < least_db] = number
        least_db = np.fmin(least_db, weakest_db)
    return grid, margin_db, dominant


def affected_area(
    grids: Sequence[MarginGrid], radii_m: Sequence[float], model: int, below_db: float
) -> shapely.Geometry:
    """Where the model's margin is below a level. `radii_m` is its ring round each radar."""
    shapes = []
    for number, radius_m in enumerate(radii_m):
        own = [grid for grid in grids if grid.radar == number] if radius_m > 0 else []
        # The finest grid that holds the whole area, which can pass the ring a little.
        for grid in reversed(own):
            if grid is own[0] or (grid.radius_m > radius_m and not _spills(grid, model, below_db)):
                shapes.append(_contour(grid, model, below_db))
                break
    return shapes[0] if len(shapes) == 1 else shapely.union_all(shapes or [shapely.MultiPolygon()])


def _grid_radii_m(radio: RadioModel, radar: Radar) -> list[float]:
    reach_m = radio.reach_m(radar)
    all_m = [m for each in rings(radar, radio.receivers).values() for m in vars(each).values()]
    if reach_m == 0:
        return []
    beyond_rings = _OVERSIZE * reach_m / max(all_m)
    radii_m = [max(_OVERSIZE * reach_m, _SMALLEST_RADIUS_M)]
    for ring_m in sorted(all_m, reverse=True):
        if _SMALLEST_RADIUS_M < ring_m * beyond_rings < radii_m[-1] / _FINER_GRID_RATIO:
            radii_m.append(ring_m * beyond_rings)
    return radii_m


def _margins_db(
    radio: RadioModel, height_m: float, radar: Radar, grid: MercatorGrid, radius_m: float
) -> Floats:
    lon, lat = grid.lonlat(np.arange(float(grid.columns)), np.arange(float(grid.rows)))
    box = Bounds.around(radar.lon, radar.lat, 1.1 * radius_m)
    columns = slice(*np.searchsorted(lon, [box.west, box.east]))
    rows = slice(*np.searchsorted(-lat, [-box.north, -box.south]))
    aim = quick_bearings(radar.lon, radar.lat, lon[columns], lat[rows, None])
    inside = aim.distance_m < radius_m
    # Whole rows and columns share their sines. Only the path loss is kept to the disc.
    links = radio.links(radar, lon[columns], lat[rows, None], aim)
    within = replace(links, bearings=Bearings(*(values[inside] for values in aim)))
    path = radio.path_loss(within, height_m, sideways_m=grid.cell_m / 4)
    spread = np.full((3, *inside.shape), np.nan)
    for whole, values in zip(spread, (path.excess_db, path.takeoff_deg, path.drop_m), strict=True):
        whole[inside] = values
    found = radio.expose(links, DishPaths(spread[0], ~inside, spread[1], spread[2]))
    margin_db = np.full((len(radio.receivers.names), grid.rows, grid.columns), np.nan, np.float32)
    margin_db[:, rows, columns] = found.margin_db
    margin_db[np.isinf(margin_db)] = np.nan
    return margin_db


def _spills(grid: MarginGrid, model: int, below_db: float) -> bool:
    """Whether the failing area touches the rim of the grid's disc."""
    margin_db = np.pad(grid.margin_db[model], 1, constant_values=np.nan)
    beyond = np.isnan(margin_db)
    rim = beyond[:-2, 1:-1] | beyond[2:, 1:-1] | beyond[1:-1, :-2] | beyond[1:-1, 2:]
    return bool((rim & (margin_db[1:-1, 1:-1] < below_db)).any())


def _with_rim(marked: Flags) -> Ints:
    first, last = np.flatnonzero(marked)[[0, -1]]
    return np.arange(max(first - 1, 0), min(last + 2, len(marked)))


def _contour(grid: MarginGrid, model: int, below_db: float) -> shapely.Geometry:
    margin_db = grid.margin_db[model]
    if not (failing := margin_db < below_db).any():
        return shapely.MultiPolygon()
    # Only the part of the grid that holds the area, with a rim of one cell.
    columns, rows = (_with_rim(failing.any(axis=axis)) for axis in (0, 1))
    part_db = np.nan_to_num(
        margin_db[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], nan=1e3
    )
    tracer = contourpy.contour_generator(columns, rows, part_db, fill_type="OuterOffset")
    points, offsets = tracer.filled(-np.inf, below_db)[:2]
    polygons = []
    for corners, starts in zip(points, offsets, strict=True):
        shell, *holes = np.split(np.asarray(corners), np.asarray(starts)[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
    in_pixels = shapely.simplify(shapely.MultiPolygon(polygons), 0.05)
    shape = shapely.transform(in_pixels, grid.grid.lonlat, interleaved=False)
    return (
        shape
        if shape.is_valid
        else shapely.make_valid(shape, method="structure", keep_collapsed=False)
    )
