"""Reads any mix of household files: tells their kinds apart, and refuses overlaps."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from mapper.core.errors import InputError
from mapper.core.geodesy import Bounds
from mapper.core.text import tr
from mapper.io.cache import cached
from mapper.io.formats.archives import open_zip
from mapper.io.formats.census import counted_twice, join_grids, needless_files
from mapper.io.formats.columns import Table
from mapper.io.formats.count_columns import household_columns
from mapper.io.formats.count_raster import RASTER_SUFFIXES, read_count_raster
from mapper.io.formats.household_sources import (
    HouseholdSettings,
    Source,
    from_layer,
    from_point_table,
    lists_dishes,
    merged,
    note_column,
)
from mapper.io.formats.mesh_grid import MeshGrid, read_grids
from mapper.io.formats.sheets import TABLE_SUFFIXES, open_sheets
from mapper.io.formats.vector_files import LAYER_SUFFIXES
from mapper.model.households import Households
from mapper.model.notes import Notes
from mapper.model.settings import warn_of_idle

HOUSEHOLD_SUFFIXES = (".zip", *TABLE_SUFFIXES, *LAYER_SUFFIXES, *RASTER_SUFFIXES)

# Files that meet along a border have a few cells on each other's ground.
_MOST_OVERLAP_SHARE = 0.02


def read_households(
    paths: Sequence[Path], settings: HouseholdSettings, view: Bounds, notes: Notes
) -> Households:
    """The inhabited cells that reach into `view`. Each file is listed among the inputs."""
    grids: list[MeshGrid] = []
    sources: list[Source] = []
    credits, needless = [], needless_files(paths, view)
    for path in paths:
        if path in needless:
            notes.add_input("households", path, settings.credit or needless[path])
            continue
        found = _read(path, settings, view, notes)
        sources += [item for item in found if isinstance(item, Source)]
        grids += [item for item in found if isinstance(item, MeshGrid)]
        own = (item.cells.credit if isinstance(item, Source) else item.credit for item in found)
        credits.append(settings.credit or next(own, ""))
        notes.add_input("households", path, credits[-1])
    if all(path.name.lower().endswith(TABLE_SUFFIXES) for path in paths) or not sources:
        reason = tr("the files are tables, not map files")
        warn_of_idle(notes, "[households]", settings, ("crs", "layer", "swap_xy"), reason)
    for one, other in combinations(sources, 2):
        _refuse_overlap(one, other)
    parts = [source.cells for source in sources]
    if grids:
        for source in sources:
            for grid in grids:
                _refuse_overlap(source, Source(grid.name, join_grids([grid], notes)))
        parts.append(join_grids(grids, notes, view))
    cells = merged([part.take(part.touching(view)) for part in parts])
    return replace(cells, credit=" / ".join(dict.fromkeys(filter(None, credits))))


def _read(
    path: Path, settings: HouseholdSettings, view: Bounds, notes: Notes
) -> Sequence[Source | MeshGrid]:
    suffix = path.suffix.lower()
    if suffix in RASTER_SUFFIXES:
        return [_raster(path, path.name, settings, view, notes)]
    if suffix in (*LAYER_SUFFIXES, ".kmz"):
        return [from_layer(path, settings, view, notes)]
    if suffix == ".zip":
        with open_zip(path, path.name) as archive:
            if archive.members(LAYER_SUFFIXES):
                return [from_layer(path, settings, view, notes)]
            rasters = []
            for member in archive.members(RASTER_SUFFIXES):
                with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                    file = archive.extract(member, Path(folder))
                    rasters.append(_raster(file, f"{path.name} ({member})", settings, view, notes))
            if rasters:
                return rasters
    return cached([path], ("households", settings), notes, partial(_tables, path, settings))


def _tables(path: Path, settings: HouseholdSettings, notes: Notes) -> list[Source | MeshGrid]:
    wanted = household_columns(settings.column)
    tables = (Table(sheet, wanted) for sheet in open_sheets(path, wanted))
    return [item for table in tables for item in _from_table(table, settings, notes)]


def _from_table(
    table: Table, settings: HouseholdSettings, notes: Notes
) -> Sequence[Source | MeshGrid]:
    if settings.per_km2:
        raise InputError(
            "a density needs polygons or a raster. Give counts, and remove [households] values."
        ).at(table.name)
    if "mesh_code" not in table.columns or lists_dishes(table.columns, table.name, settings):
        return [from_point_table(table, settings, notes)]
    grids = read_grids(table, notes)
    note_column(table.name, table.columns["households"], notes)
    return grids


def _raster(
    path: Path, name: str, settings: HouseholdSettings, view: Bounds, notes: Notes
) -> Source:
    reason = tr("{name} is a raster", name=name)
    warn_of_idle(notes, "[households]", settings, ("column", "layer", "swap_xy"), reason)
    if settings.values not in ("households", "households_per_km2"):
        raise InputError(
            "a raster does not show whether it holds counts or a density. Under [households] add "
            'values = "households" for a count in each pixel, or values = "households_per_km2".'
        ).at(name)
    return Source(name, read_count_raster(path, name, settings.per_km2, settings.crs, view, notes))


def _refuse_overlap(one: Source, other: Source) -> None:
    if (one.cells.dish_model is None) != (other.cells.dish_model is None):
        raise InputError(
            "{one} and {other}: one lists dishes and the other households, which cannot be "
            "added. Keep one kind.",
            one=one.name,
            other=other.name,
        )
    if _lies_in(one, other) or _lies_in(other, one):
        raise counted_twice(one.name, other.name, tr("cover the same ground"))


def _lies_in(one: Source, other: Source) -> bool:
    """Whether more than a border's worth of one source is on ground that the other counts."""
    cells = one.cells
    if not len(cells.count) or not len(other.cells.count):
        return False
    if one.polygon_counts is not None and one.polygons is not None and other.polygons is not None:
        # Their cells reach over a crooked border, so the polygons themselves are compared.
        theirs, ours = shapely.STRtree(one.polygons).query(other.polygons, "intersects")
        common = shapely.area(shapely.intersection(one.polygons[ours], other.polygons[theirs]))
        shared = one.polygon_counts[ours] @ (common / shapely.area(one.polygons[ours]))
        return bool(shared > _MOST_OVERLAP_SHARE * one.polygon_counts.sum())
    extent = Bounds(cells.lon.min(), cells.lat.min(), cells.lon.max(), cells.lat.max())
    near = other.cells.take(other.cells.touching(extent.padded(10)))
    if not len(near.count):
        return False
    ground = near.shapes() if other.polygons is None else other.polygons
    inside = shapely.STRtree(shapely.points(cells.lon, cells.lat)).query(ground, "intersects")[1]
    # Two true lists of points may well share a few buildings.
    both_points = not cells.width_deg.any() and not near.width_deg.any()
    most = 0.5 if both_points else _MOST_OVERLAP_SHARE
    return bool(cells.count[np.unique(inside)].sum() > most * cells.count.sum())
