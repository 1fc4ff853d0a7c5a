"""Fits any Features to what a GeoPackage layer can hold."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from mapper.core.errors import OutputError
from mapper.core.geodesy import LONLAT
from mapper.core.shapes import single_parts
from mapper.export.wording import printable
from mapper.model.drawing import Features

POINTS, LINES, POLYGONS = 0, 1, 2
_SUFFIXES = ("points", "lines")
_COLLECT = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


@dataclass(frozen=True)
class VectorLayer:
    """Features of one dimension in longitude and latitude, with columns that SQLite tells apart."""

    features: Features
    dimension: int

    @property
    def name(self) -> str:
        return self.features.name

    @property
    def geometry_column(self) -> str:
        return str(self.features.frame.geometry.name)


def vector_layers(features: Features) -> list[VectorLayer]:
    """QGIS styles one dimension a layer. The highest keeps the name, and others gain a suffix."""
    features = _tidied(features)
    frame = features.frame
    shapes = frame.geometry.to_numpy()
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    dimensions = np.where(absent, -1, shapely.get_dimensions(shapes))
    collections = ~absent & (shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION)
    highest = int(dimensions.max(initial=-1))
    if highest < 0:
        highest = POLYGONS if features.style.fill else LINES
    layers = []
    for dimension in range(highest, -1, -1):
        kept = np.where(dimensions == dimension, shapes, np.array(None))
        for row in np.flatnonzero(collections):
            kept[row] = _parts_of(shapes[row], dimension)
        rows = ~shapely.is_missing(kept) | (absent & (dimension == highest))
        if dimension == highest or rows.any():
            name = features.name + ("" if dimension == highest else f"_{_SUFFIXES[dimension]}")
            as_given = (dimensions == dimension).all() and not collections.any()
            part = frame if as_given else frame.set_geometry(kept, crs=LONLAT)[rows]
            layers.append(VectorLayer(replace(features, name=name, frame=part), dimension))
    return layers


def attributes(frame: pd.DataFrame) -> pd.DataFrame:
    """With names that differ in more than case, and types that a GeoPackage has."""
    columns: dict[str, pd.Series] = {}
    for name, column in frame.reset_index(drop=True).items():
        columns[free_name(printable(str(name)) or "field", columns)] = _storable(column)
    return pd.DataFrame(columns, index=range(len(frame)))


def free_name(wanted: str, taken: Iterable[str]) -> str:
    used = {name.lower() for name in taken}
    names = (wanted, *(f"{wanted}_{number}" for number in range(2, len(used) + 2)))
    return next(name for name in names if name.lower() not in used)


def _storable(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    column = column.infer_objects()
    if column.dtype.kind in "biufM":
        return column.astype(np.float32) if column.dtype == np.float16 else column
    kind = pd.api.types.infer_dtype(column)
    if kind in ("integer", "floating", "mixed-integer-float", "boolean"):
        return column.convert_dtypes()
    # Most text repeats, so each distinct value is cleaned once.
    if kind != "string":
        column = column.astype(object).map(str, na_action="ignore")
    codes, texts = pd.factorize(column)
    return pd.Series(np.array([*map(printable, texts), None], object)[codes], dtype=object)


def _tidied(features: Features) -> Features:
    frame = features.frame
    if frame.crs is None and len(frame):
        raise OutputError(
            "The layer {features!r} has no CRS. Its plug-in must set one.", features=features.name
        )
    given = pd.DataFrame(frame).drop(columns=frame.geometry.name)
    table = attributes(given)
    renamed = dict(zip(given.columns, table.columns, strict=True))

    def field(column: str | None) -> str | None:
        # QGIS would run a name that is not a field as an expression.
        if column is not None and column not in renamed and len(frame):
            raise OutputError(
                "The layer {features!r} is styled by {column!r}, which is not one of its "
                "columns. Its plug-in must add that column.",
                features=features.name,
                column=column,
            )
        return renamed.get(column)

    style, label = replace(features.style, by=field(features.style.by)), field(features.label)
    geometry = free_name("geom", table.columns)
    table[geometry] = (frame.geometry.to_crs(LONLAT) if len(frame) else frame.geometry).to_numpy()
    tidy = GeoDataFrame(table, geometry=geometry, crs=LONLAT)
    return replace(features, frame=tidy, style=style, label=label)


def _parts_of(collection: shapely.Geometry, dimension: int) -> shapely.Geometry | None:
    parts, _ = single_parts(shapely.get_parts(collection))
    parts = parts[shapely.get_dimensions(parts) == dimension]
    return _COLLECT[dimension](parts) if len(parts) else None
