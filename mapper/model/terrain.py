"""Ground heights, kept on each file's own grid so that they are interpolated only once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from affine import Affine
from pyproj import Transformer
from pyproj.enums import TransformDirection

from mapper.core.arrays import Floats, Ints
from mapper.core.errors import InputError
from mapper.core.geodesy import LONLAT, Bounds, destinations
from mapper.core.text import Text
from mapper.model.sites import Site

# Interpolating pixel positions over this spacing is out by about 0.3 m.
LATTICE_STEP_M = 4000.0


@dataclass(frozen=True)
class HeightGrid:
    heights_m: Floats  # above sea level, NaN where unknown
    transform: Affine
    crs_wkt: str
    cell_m: float
    name: Text | str = ""  # of its files, for messages
    thinning: int = 1  # it holds every so many of their pixels, each way

    @property
    def bounds(self) -> Bounds:
        rows, columns = self.heights_m.shape
        x, y = self._xy(np.array([0, columns] * 2), np.array([0, 0, rows, rows]))
        box = x.min(), y.min(), x.max(), y.max()
        return Bounds(
            *from_lonlat(self.crs_wkt).transform_bounds(*box, direction=TransformDirection.INVERSE)
        )

    def lonlat(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """The reverse of `pixels`."""
        x, y = self._xy(column + 0.5, row + 0.5)
        return from_lonlat(self.crs_wkt).transform(x, y, direction=TransformDirection.INVERSE)

    def _xy(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = tuple(self.transform)[:6]
        return a * column + b * row + c, d * column + e * row + f

    def heights_at(self, lon: Floats, lat: Floats) -> Floats:
        return _bilinear(self.heights_m, *self.pixels(lon, lat))

    def heights_on(self, lon: Floats, lat: Floats) -> Floats:
        """[lat, lon]. Much quicker where the grid's rows and columns run as those lines do."""
        column, _ = self.pixels(*np.meshgrid(lon, lat[[0, len(lat) // 2, -1]]))
        _, row = self.pixels(*np.meshgrid(lon[[0, len(lon) // 2, -1]], lat))
        if (column == column[:1]).all() and (row == row[:, :1]).all():
            return _bilinear_on(self.heights_m, column[0], row[:, 0])
        return self.heights_at(*np.meshgrid(lon, lat))

    def pixels(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Column and row, with whole numbers at the centres of pixels."""
        x, y = from_lonlat(self.crs_wkt).transform(lon, lat)
        a, b, c, d, e, f = tuple(~self.transform)[:6]
        with np.errstate(invalid="ignore"):  # points beyond a projection's range come back infinite
            return a * x + b * y + c - 0.5, d * x + e * y + f - 0.5


class LocalTerrain(NamedTuple):
    """The terrain as the compiled kernel reads it, seen from one site."""

    heights_m: Floats  # all grids, flattened and joined
    layout: Ints  # for each grid: its offset, rows and columns
    lattice: Floats  # [grid, north, east] -> column, row; azimuthal equidistant about the site
    lattice_step_m: float


@cache
def from_lonlat(crs_wkt: str) -> Transformer:
    return Transformer.from_crs(LONLAT, crs_wkt, always_xy=True)


class Terrain:
    """Grids of heights. Each point takes its height from the finest grid that has one."""

    def __init__(
        self,
        grids: Sequence[HeightGrid],
        credit: str = "",
        read: Callable[[Bounds], Sequence[HeightGrid]] | None = None,
    ) -> None:
        """`read` gives any part as the files have it, where the grids are only an overview."""
        grids = sorted(grids, key=lambda grid: grid.cell_m)
        flat = [np.asarray(grid.heights_m, np.float32).ravel() for grid in grids]
        self._heights_m = flat[0] if len(flat) == 1 else np.concatenate(flat)
        offsets = np.cumsum([0, *map(len, flat)])[:-1]
        self._layout = np.array(
            [(offset, *grid.heights_m.shape) for offset, grid in zip(offsets, grids, strict=True)],
            np.int64,
        )
        # Views of the joined array, so that the originals can be freed.
        self.grids = tuple(
            replace(
                grid, heights_m=self._heights_m[start : start + rows * cols].reshape(rows, cols)
            )
            for grid, (start, rows, cols) in zip(grids, self._layout, strict=True)
        )
        self.credit, self._read = credit, read
        # One site is mostly asked for many times running.
        self._foot: tuple[tuple[float, float], float] | None = None
        self._last: tuple[tuple[float, float], Floats] | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Terrain, (self.grids, self.credit)

    @property
    def given_cells(self) -> int:
        """How many the files hold over this ground."""
        return sum(grid.heights_m.size * grid.thinning**2 for grid in self.grids)

    def over(self, bounds: Bounds) -> "Terrain":
        """Terrain that covers the bounds as finely as it was given."""
        if self._read is None or all(grid.thinning == 1 for grid in self.grids):
            return self
        covered = shapely.box(*np.array([grid.bounds for grid in self.grids]).T)
        known = shapely.union_all(shapely.intersection(covered, shapely.box(*bounds)))
        return Terrain(self._read(Bounds(*known.bounds)), self.credit) if known.area else self

    def heights_m(self, lon: Floats, lat: Floats) -> Floats:
        """Bilinear heights, NaN where no grid has one."""
        heights_m = np.full(np.shape(lon), np.nan)
        for grid in self.grids:
            unknown = np.isnan(heights_m)
            heights_m[unknown] = grid.heights_at(lon[unknown], lat[unknown])
        return heights_m

    def heights_on(self, lon: Floats, lat: Floats) -> Floats:
        """`heights_m` at every crossing of some meridians and parallels: [lat, lon]."""
        heights_m = self.grids[0].heights_on(lon, lat)
        for grid in self.grids[1:]:
            row, column = np.nonzero(np.isnan(heights_m))
            heights_m[row, column] = grid.heights_at(lon[column], lat[row])
        return heights_m

    def antenna_asl_m(self, site: Site) -> float:
        """The height of a site's antenna above sea level."""
        if (foot := self._foot) is None or foot[0] != (site.lon, site.lat):
            height_m = self.heights_m(np.array([site.lon]), np.array([site.lat]))[0]
            foot = self._foot = (site.lon, site.lat), float(height_m)
        ground_m = foot[1]
        if np.isnan(ground_m):
            raise InputError(
                "{site} ({lat:g} N, {lon:g} E) is outside the terrain data. Add a file that "
                'covers it to [terrain] path, or set [propagation] model = "free-space".',
                site=site.name,
                lat=site.lat,
                lon=site.lon,
            )
        if site.height_asl_m is None:
            return ground_m + site.height_m
        if site.height_asl_m < ground_m + 1:
            raise InputError(
                "height_asl_m = {height_asl_m:g} is not above the ground, which the terrain puts "
                "at {ground_m:.0f} m. Raise it, or give height_m instead.",
                height_asl_m=site.height_asl_m,
                ground_m=ground_m,
            ).at(site.name)
        return site.height_asl_m

    def around(self, lon: float, lat: float, reach_m: float) -> LocalTerrain:
        half = int(reach_m // LATTICE_STEP_M) + 2
        last = self._last
        if last is None or last[0] != (lon, lat) or last[1].shape[1] // 2 < half:
            east_m, north_m = np.meshgrid(*[np.arange(-half, half + 1) * LATTICE_STEP_M] * 2)
            azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
            lons, lats = destinations(lon, lat, azimuth_deg, np.hypot(east_m, north_m))
            lattice = np.array([np.stack(grid.pixels(lons, lats), axis=-1) for grid in self.grids])
            last = self._last = (lon, lat), lattice
        middle = last[1].shape[1] // 2
        part = slice(middle - half, middle + half + 1)
        lattice = np.ascontiguousarray(last[1][:, part, part])
        return LocalTerrain(self._heights_m, self._layout, lattice, LATTICE_STEP_M)


def _bilinear_on(grid: Floats, column: Floats, row: Floats) -> Floats:
    """`_bilinear` at every crossing: one axis after the other, and beside holes again."""
    heights, known = grid, np.True_
    for axis, place in ((0, row), (1, column)):
        last = grid.shape[axis] - 1
        inside = (place >= -0.5) & (place <= last + 0.5)
        place = np.fmin(np.fmax(place, 0), last)
        before = place.astype(int)
        share = np.expand_dims(np.where(inside, place - before, np.nan), 1 - axis)
        after = heights.take(np.minimum(before + 1, last), axis) * share
        heights = after + heights.take(before, axis) * (1 - share)
        known = known & ~np.isnan(share)
    down, across = np.nonzero(np.isnan(heights) & known)
    heights[down, across] = _bilinear(grid, column[across], row[down])
    return heights


def _bilinear(grid: Floats, column: Floats, row: Floats) -> Floats:
    """A point has a height where its own pixel does; neighbours without one are left out."""
    rows, columns = grid.shape
    inside = (column >= -0.5) & (column <= columns - 0.5) & (row >= -0.5) & (row <= rows - 0.5)
    x, y = np.fmin(np.fmax(column, 0), columns - 1), np.fmin(np.fmax(row, 0), rows - 1)
    left, top = x.astype(int), y.astype(int)
    total, weights = np.zeros((2, *inside.shape))
    for r, row_weight in ((top, 1 - (y - top)), (np.minimum(top + 1, rows - 1), y - top)):
        for c, weight in ((left, 1 - (x - left)), (np.minimum(left + 1, columns - 1), x - left)):
            height = grid[r, c]
            if (unknown := np.isnan(height)).any():
                height, weight = np.where(unknown, 0, height), ~unknown * weight
            total += height * row_weight * weight
            weights += row_weight * weight
    own = grid[(y + 0.5).astype(int), (x + 0.5).astype(int)]
    return total / np.where(inside & ~np.isnan(own), weights, np.nan)
