"""Reads the part of each elevation raster that a study needs."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj.enums import TransformDirection
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from mapper import japan
from mapper.arrays import Floats
from mapper.errors import InputError
from mapper.geodesy import GEOD, LONLAT, Bounds
from mapper.ground.terrain import HeightGrid, from_lonlat
from mapper.limits import MAX_TERRAIN_CELLS
from mapper.notes import Notes

ELEVATION_SUFFIXES = (
    ".tif",
    ".tiff",
    ".vrt",
    ".img",
    ".asc",
    ".hgt",
    ".dem",
    ".bil",
    ".nc",
    ".dt1",
    ".dt2",
)

_NO_DATA_BELOW_M = -9000.0  # -9999 and -32768, declared or not
_SEABED_BELOW_M = -200.0  # Japan's lowest ground is a quarry at about -170 m
_HIGHEST_M = 9000.0
_FEET = {"ft", "foot", "feet", "us survey foot"}


@dataclass(frozen=True)
class _Tile:
    path: Path
    crs_wkt: str
    transform: Affine
    window: Window  # the pixels that are needed

    def offset_in(self, other: "_Tile") -> tuple[int, int] | None:
        """The column and row of this file's corner on another's grid, if the grids are one."""
        relative = tuple(~other.transform * self.transform)[:6]
        column, row = round(relative[2]), round(relative[5])
        same_cells = np.allclose([relative[i] for i in (0, 1, 3, 4)], (1, 0, 0, 1), atol=1e-6)
        aligned = abs(relative[2] - column) < 0.01 and abs(relative[5] - row) < 0.01
        return (column, row) if self.crs_wkt == other.crs_wkt and same_cells and aligned else None


def read_height_grids(
    paths: Sequence[Path], bounds: Bounds, nodata_is_sea: bool, notes: Notes
) -> list[HeightGrid]:
    """Files on one grid are joined, so that heights are interpolated across their seams."""
    groups: list[list[tuple[_Tile, int, int]]] = []
    # GDAL's block cache would otherwise hold a second copy of everything read.
    with rasterio.Env(GDAL_CACHEMAX=32), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        for tile in filter(None, (_inspect(path, bounds, notes) for path in paths)):
            for group in groups:
                if offset := tile.offset_in(group[0][0]):
                    group.append((tile, *offset))
                    break
            else:
                groups.append([(tile, 0, 0)])
        if not groups:
            names = paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
            raise InputError(
                f"{names}: the study area is outside the terrain data. Give [terrain] a file that "
                "covers the radar, or remove [terrain] to work in free space."
            )
        budget = MAX_TERRAIN_CELLS // min(len(groups), 2)
        sizes = [math.prod(_extent(group)[2:]) for group in groups]
        step = next(
            k
            for k in range(1, 10_000)
            if sum(min(n / k**2, budget) for n in sizes) <= MAX_TERRAIN_CELLS
        )
        return [
            _mosaic(group, max(step, math.ceil(math.sqrt(size / budget))), nodata_is_sea, notes)
            for group, size in zip(groups, sizes, strict=True)
        ]


def _inspect(path: Path, bounds: Bounds, notes: Notes) -> _Tile | None:
    try:
        with rasterio.open(path) as raster:
            crs, transform, (rows, columns) = raster.crs, raster.transform, raster.shape
            extent, picture = raster.bounds, raster.count >= 3 and raster.dtypes[0] == "uint8"
    except RasterioError as error:
        raise InputError(
            f"{path.name}: not a raster that GDAL reads ({error}). Give a GeoTIFF."
        ) from None
    if picture:
        raise InputError(
            f"{path.name} is a colour picture, not heights. Give a one-band raster in metres."
        )
    if crs is None:
        west, south, east, north = japan.BOUNDS.padded(500_000)
        if not (
            west <= extent.left < extent.right <= east
            and south <= extent.bottom < extent.top <= north
        ):
            raise InputError(
                f"{path.name} has no CRS, and its coordinates are not longitude and latitude in "
                "Japan. Assign one, in QGIS or with `gdal_edit -a_srs`."
            )
        notes.warn(
            f"{path.name} has no CRS, and was read as longitude and latitude.",
            f"{path.name} に座標参照系がないため、経緯度として読み込みました。",
        )
    crs_wkt = LONLAT if crs is None else crs.to_wkt()
    left, bottom, right, top = from_lonlat(crs_wkt).transform_bounds(*bounds)
    corners = np.array([~transform * (x, y) for x in (left, right) for y in (bottom, top)])
    if not np.isfinite(corners).all():
        return None
    first = np.maximum(np.floor(corners.min(axis=0)) - 1, 0).astype(int)
    last = np.minimum(np.ceil(corners.max(axis=0)) + 1, (columns, rows)).astype(int)
    if (last <= first).any():
        return None
    return _Tile(path, crs_wkt, transform, Window(*map(int, (*first, *(last - first)))))


def _extent(group: list[tuple[_Tile, int, int]]) -> tuple[int, int, int, int]:
    """First column, first row, columns and rows, on the first file's grid."""
    left = min(column + tile.window.col_off for tile, column, _ in group)
    top = min(row + tile.window.row_off for tile, _, row in group)
    right = max(column + tile.window.col_off + tile.window.width for tile, column, _ in group)
    bottom = max(row + tile.window.row_off + tile.window.height for tile, _, row in group)
    return left, top, right - left, bottom - top


def _mosaic(
    group: list[tuple[_Tile, int, int]], step: int, nodata_is_sea: bool, notes: Notes
) -> HeightGrid:
    """Every `step`th pixel. Where files overlap, the first with a height wins."""
    left, top, columns, rows = _extent(group)
    heights_m = np.full((math.ceil(rows / step), math.ceil(columns / step)), np.nan, np.float32)
    covered = []
    for tile, column, row in group:
        x, y = column + tile.window.col_off - left, row + tile.window.row_off - top
        place = np.s_[
            math.ceil(y / step) : math.ceil((y + tile.window.height) / step),
            math.ceil(x / step) : math.ceil((x + tile.window.width) / step),
        ]
        _read_into(heights_m[place], tile, (-y % step, -x % step), step, notes)
        covered.append(place)
    for place in covered if nodata_is_sea else ():
        np.nan_to_num(heights_m[place], copy=False)
    first = group[0][0]
    shift = 0.5 - step / 2  # keeps each sampled pixel's centre where it was
    transform = first.transform * Affine.translation(left + shift, top + shift) * Affine.scale(step)
    cell_m = _cell_m(first.crs_wkt, transform, heights_m.shape)
    if step > 1:
        notes.warn(
            f"The terrain of {first.path.name} was thinned to {cell_m:.0f} m, to stay within "
            f"{MAX_TERRAIN_CELLS:,} cells.",
            f"{first.path.name} の標高データは、上限 {MAX_TERRAIN_CELLS:,} セルに収めるため "
            f"{cell_m:.0f} m 間隔に間引きました。",
        )
    return HeightGrid(heights_m, transform, first.crs_wkt, cell_m)


def _read_into(target: Floats, tile: _Tile, skip: tuple[int, int], step: int, notes: Notes) -> None:
    """In strips, so that a huge file never sits in memory whole."""
    name, window = tile.path.name, tile.window
    strip_rows = max(4_000_000 // (window.width * step), 1)
    try:
        with rasterio.open(tile.path) as raster:
            to_metres = 0.3048 if (raster.units[0] or "").lower() in _FEET else 1.0
            for start in range(0, len(target), strip_rows):
                strip = target[start : start + strip_rows]
                row = window.row_off + skip[0] + start * step
                part = Window(window.col_off, row, window.width, (len(strip) - 1) * step + 1)
                stored = raster.read(1, window=part, masked=True)[::step, skip[1] :: step]
                with np.errstate(over="ignore"):
                    values = stored.astype(np.float32).filled(np.nan)
                values = (values * raster.scales[0] + raster.offsets[0]) * to_metres
                values[values < _NO_DATA_BELOW_M] = np.nan
                _check_heights(values, name, notes)
                np.copyto(strip, values, where=np.isnan(strip))
    except RasterioError as error:
        raise InputError(f"{name} is damaged ({error}). Download or export it again.") from None


def _check_heights(values: Floats, name: str, notes: Notes) -> None:
    if (values > _HIGHEST_M).any():
        raise InputError(
            f"{name} holds a height of {np.nanmax(values):g} m. Give heights in metres, and "
            "declare any no-data value, such as with `gdal_edit -a_nodata`."
        )
    if (values < _SEABED_BELOW_M).any():
        notes.warn(
            f"{name} goes below {_SEABED_BELOW_M:g} m. If that is seabed, set it to 0: "
            "radio travels over the surface, and shielding across water is understated.",
            f"{name} に {_SEABED_BELOW_M:g} m より低い値があります。海底地形なら0にしてください。"
            "海上経路の遮蔽が過小になります。",
        )


def _cell_m(crs_wkt: str, transform: Affine, shape: tuple[int, ...]) -> float:
    """The side of a square with a pixel's area on the ground."""
    column, row = shape[1] / 2, shape[0] / 2
    x, y = zip(
        *(transform * (column + i, row + j) for i, j in ((0, 0), (1, 0), (0, 1))), strict=True
    )
    lon, lat = from_lonlat(crs_wkt).transform(x, y, direction=TransformDirection.INVERSE)
    across_m, down_m = (GEOD.inv(lon[0], lat[0], lon[i], lat[i])[2] for i in (1, 2))
    return math.sqrt(across_m * down_m)
