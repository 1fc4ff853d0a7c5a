"""Which files a study area needs, and their names in the data folder."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import shapely
from shapely.affinity import scale

from mapper.core.errors import InputError
from mapper.core.geodesy import Area, Bounds
from mapper.core.text import Text, tr
from mapper.io.fetch.settings import FetchSettings
from mapper.io.formats.gsi_tiles import Tile
from mapper.model import japan
from mapper.model.extents import near_land, prefecture_extents

# The 2020 census on JGD2000, by mesh size in metres.
CENSUS_TABLES = {1000: "T001100", 500: "T001101", 250: "T001102"}
# A cell that straddles the area's edge is counted, and so needs its own path over the terrain.
_MARGIN_DEG = 0.015
_FINEST_AUTOMATIC_ZOOM = 12
_MOST_AUTOMATIC_TILES = 400
_MOST_TILES = 10_000
_SQUARE_WIDENING = 1.05
_ROAD_BOX_DEG = 0.5


@dataclass(frozen=True)
class Part:
    """One download."""

    key: str  # what the service calls it
    name: str  # its path in the data folder
    bounds: Bounds


@dataclass(frozen=True)
class Needs:
    layer: str
    dataset: str  # its folder in the data folder
    title: Text
    parts: tuple[Part, ...]
    extras: tuple[Part, ...] = ()  # fetched, and used if they are there, but not required


def needs_of(layer: str, area: Area, settings: FetchSettings) -> Needs:
    ground = _ground(area)
    if layer == "households":
        needs = _census(ground, settings.mesh_m)
        wider = _census(_ground(Area(area.outskirts or area.geometry)), settings.mesh_m).parts
        return replace(needs, extras=tuple(part for part in wider if part not in needs.parts))
    if layer == "boundaries":
        return _boundaries(ground, settings.boundaries_year)
    if layer == "roads":
        return _roads(ground)
    return terrain_needs(area, settings.terrain_zoom or automatic_zoom(area))


def automatic_zoom(area: Area) -> int:
    """The finest at which the download, and the grid in memory, stay modest."""
    ground = _ground(area)
    return next(
        zoom
        for zoom in range(_FINEST_AUTOMATIC_ZOOM, 0, -1)
        if _few_tiles(ground, zoom, _MOST_AUTOMATIC_TILES) is not None
    )


def terrain_needs(area: Area, zoom: int) -> Needs:
    """Every tile, however far out to sea: only the service can say that one has no land."""
    ground = _ground(area)
    tiles = _few_tiles(ground, zoom, _MOST_TILES)
    if tiles is None:
        raise InputError(
            "[fetch] terrain_zoom = {zoom} needs more than {most_tiles:,} tiles for this area. "
            "Lower it, or remove it to have it chosen.",
            zoom=zoom,
            most_tiles=_MOST_TILES,
        )
    cell_m = tiles[len(tiles) // 2].cell_m if tiles else 0
    title = tr("GSI elevation tiles, zoom {zoom} ({cell_m:.0f} m)", zoom=zoom, cell_m=cell_m)
    around = _squared(ground).union(_ground(Area(area.outskirts or area.geometry)))
    corners = sorted(set(_few_tiles(around, zoom, _MOST_TILES) or ()) - set(tiles))
    parts, extras = tuple(map(tile_part, tiles)), tuple(map(tile_part, corners))
    return Needs("terrain", terrain_dataset(zoom), title, parts, extras)


def terrain_dataset(zoom: int) -> str:
    return f"terrain/dem_png/{zoom}"


def tile_part(tile: Tile) -> Part:
    return Part(str(tile), f"{terrain_dataset(tile.zoom)}/{tile.x}/{tile.y}.png", tile.bounds)


def mesh_part(code: int, mesh_m: int) -> Part:
    table, west, row = CENSUS_TABLES[mesh_m], 100 + code % 100, code // 100
    bounds = Bounds(west, row / 1.5, west + 1, (row + 1) / 1.5)
    return Part(str(code), f"households/{table}/{table}_{code}.zip", bounds)


def _ground(area: Area) -> shapely.Geometry:
    return area.geometry.buffer(_MARGIN_DEG).intersection(shapely.box(*japan.BOUNDS))


def _squared(ground: shapely.Geometry) -> shapely.Geometry:
    """The box round each patch, for the hillshade and for the corners of a loss map."""
    boxes = shapely.envelope(shapely.get_parts(ground))
    # A square on the ground spans more longitude in the north than the circle within it.
    return shapely.union_all([scale(box, _SQUARE_WIDENING) for box in boxes if not box.is_empty])


def _census(ground: shapely.Geometry, mesh_m: int) -> Needs:
    """By first-level mesh, which needs no knowledge of where the prefectures meet."""
    squares = _squares(near_land(ground), 1, 1 / 1.5)
    parts = tuple(mesh_part(100 * row + column - 100, mesh_m) for column, row in squares)
    title = tr("e-Stat 2020 census, {mesh_m} m grid", mesh_m=mesh_m)
    return Needs("households", f"households/{CENSUS_TABLES[mesh_m]}", title, parts)


def _boundaries(ground: shapely.Geometry, year: int) -> Needs:
    dataset = f"boundaries/N03-{year}"
    parts = tuple(
        Part(code, f"{dataset}/N03-{year}0101_{code}_GML.zip", Bounds(*extent.bounds))
        for code, extent in prefecture_extents().items()
        if extent.intersects(ground)
    )
    title = tr("N03 municipal boundaries, {year}", year=year)
    return Needs("boundaries", dataset, title, parts)


def _roads(ground: shapely.Geometry) -> Needs:
    """In fixed boxes, which the next study nearby can use again."""
    dataset, parts = "roads/osm-major", []
    for column, row in _squares(near_land(ground), _ROAD_BOX_DEG, _ROAD_BOX_DEG):
        box = Bounds(*(_ROAD_BOX_DEG * edge for edge in (column, row, column + 1, row + 1)))
        key = f"N{box.south * 10:.0f}E{box.west * 10:.0f}"
        parts.append(Part(key, f"{dataset}/osm_{key}.gpkg", box))
    title = tr("OpenStreetMap major roads")
    return Needs("roads", dataset, title, tuple(parts))


def _squares(
    ground: shapely.Geometry, width_deg: float, height_deg: float
) -> list[tuple[int, int]]:
    """The columns and rows of a grid from 0° E, 0° N that touch the ground."""
    if ground.is_empty:
        return []
    _, south, _, north = ground.bounds
    return [
        (column, row)
        for row in range(int(south / height_deg), math.ceil(north / height_deg))
        for column in _columns(ground, row * height_deg, (row + 1) * height_deg, 0, width_deg)
    ]


def _few_tiles(ground: shapely.Geometry, zoom: int, most: int) -> list[Tile] | None:
    """The tiles that touch the ground, unless there are more than `most`."""
    tiles = list(islice(_tiles(ground, zoom), most + 1))
    return tiles if len(tiles) <= most else None


def _tiles(ground: shapely.Geometry, zoom: int) -> Iterator[Tile]:
    if ground.is_empty:
        return
    west, south, _, north = ground.bounds
    for y in range(Tile.at(zoom, west, north).y, Tile.at(zoom, west, south).y + 1):
        row = Tile(zoom, 0, y).bounds
        for x in _columns(ground, row.south, row.north, row.west, row.east - row.west):
            yield Tile(zoom, x, y)


def _columns(
    ground: shapely.Geometry, south: float, north: float, origin_deg: float, width_deg: float
) -> Iterable[int]:
    pieces = shapely.get_parts(ground.intersection(shapely.box(-180, south, 180, north)))
    spans = (shapely.bounds(pieces[shapely.area(pieces) > 0])[:, ::2] - origin_deg) / width_deg
    return sorted({column for west, east in spans for column in range(int(west), math.ceil(east))})
