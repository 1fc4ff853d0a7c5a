"""Writes a Result as a GeoPackage that opens in QGIS already styled."""

import errno
import json
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyogrio.util import vsi_path

from mapper.core.errors import OutputError
from mapper.core.text import shown, tr
from mapper.export.geopackage.arrow import suits_arrow, write_by_columns
from mapper.export.geopackage.project import PROJECT_NAME, project_archive
from mapper.export.geopackage.qml import Layer, qml
from mapper.export.geopackage.rasters import VERSION, raster_database
from mapper.export.geopackage.tables import attribute_tables
from mapper.export.geopackage.vectors import VectorLayer, attributes, free_name, vector_layers
from mapper.export.wording import description
from mapper.model.drawing import Raster
from mapper.model.result import Result

_GEOMETRY_TYPES = ("Point", "LineString", "Polygon")
_DRAFT = {
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_SQLITE_JOURNAL": "MEMORY",
    "OGR_GPKG_FOREIGN_KEY_CHECK": "NO",
}
_RESERVED = ("gpkg", "rtree_", "sqlite_", "layer_styles", "qgis_projects", "pawr_mapper_")


def write_geopackage(result: Result, path: Path) -> None:
    """`path` must be new: GDAL would keep the other layers of an old file."""
    if vsi_path(str(path)) == str(path):
        _write_all(result, path)
        return
    # pyogrio takes a path that holds "!" for an address
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _write_all(result, Path(folder, path.name))
        shutil.copyfile(Path(folder, path.name), path)


def _write_all(result: Result, path: Path) -> None:
    layers = _layers(result)
    tables = [(name, attributes(frame)) for name, frame in attribute_tables(result)]
    table_names = [name for name, _ in tables]
    _check_names([*(layer.name for layer in layers), *table_names])
    if rasters := [layer for layer in layers if isinstance(layer, Raster)]:
        path.write_bytes(raster_database(rasters))
    vectors = [layer for layer in layers if isinstance(layer, VectorLayer)]
    tables.append(("layer_styles", _styles(layers)))
    try:
        with _as_a_draft():
            for layer in vectors:
                _write_vector(layer, path)
            for name, frame in tables:
                pyogrio.write_dataframe(frame, path, **_options(frame, name))
        with closing(sqlite3.connect(path)) as database, database:
            _check_complete(database, layers, tables)
            _add_project(database, project_archive(result, layers, table_names, path.name))
    except (DataLayerError, DataSourceError, sqlite3.Error) as error:
        # GDAL's message is the whole statement that failed, with the cause at its end.
        cause = str(error).rpartition("failed: ")[2][:200]
        raise OSError(errno.ENOSPC if "is full" in cause else errno.EIO, cause) from error


@contextmanager
def _as_a_draft() -> Iterator[None]:
    """GDAL would check the file and wait for the disk at every layer. We do both once."""
    before = {key: pyogrio.get_gdal_config_option(key) for key in _DRAFT}
    pyogrio.set_gdal_config_options(_DRAFT)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def _layers(result: Result) -> list[Layer]:
    """From the top down."""
    layers: list[Layer] = []
    for drawing in sorted(result.drawings, key=lambda drawing: drawing.level):
        if not drawing.in_geopackage:
            continue
        if not isinstance(drawing, Raster):
            layers += vector_layers(drawing)
        elif np.isfinite(drawing.values).any():  # QGIS reports an error for a blank raster
            layers.append(drawing)
    return layers[::-1]


def _check_names(names: Sequence[str]) -> None:
    seen = set()
    for name in names:
        if name.lower() in seen or name.lower().startswith(_RESERVED):
            raise OutputError(
                "The GeoPackage cannot hold a layer named {name!r}: another layer or table has "
                "that name, or it is reserved. Rename the drawing in its plug-in.",
                name=name,
            )
        seen.add(name.lower())


def _write_vector(layer: VectorLayer, path: Path) -> None:
    frame = layer.features.frame
    options = _options(frame, layer.name) | {
        "GEOMETRY_NAME": layer.geometry_column,
        "DESCRIPTION": description(layer.features),
        "SPATIAL_INDEX": "YES",
    }
    if suits_arrow(frame):
        write_by_columns(frame, path, **options)
        return
    types = frame.geom_type.dropna().unique()
    pyogrio.write_dataframe(
        frame,
        path,
        geometry_type=None if len(types) else _GEOMETRY_TYPES[layer.dimension],
        promote_to_multi=any(name.startswith("Multi") for name in types),
        **options,
    )


def _options(frame: pd.DataFrame, name: str) -> dict[str, object]:
    return {
        "layer": name,
        "driver": "GPKG",
        "dataset_options": {"VERSION": VERSION},
        "FID": free_name("id" if name == "layer_styles" else "fid", frame.columns),
    }


def _styles(layers: Sequence[Layer]) -> pd.DataFrame:
    """The table that QGIS itself makes on saving a default style."""
    rows = [
        (layer.name, "" if isinstance(layer, Raster) else layer.geometry_column, qml(layer))
        for layer in layers
    ]
    frame = pd.DataFrame(rows, columns=["f_table_name", "f_geometry_column", "styleQML"])
    blank = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui")
    return frame.assign(
        styleName=frame["f_table_name"],
        useAsDefault=True,
        update_time=pd.Timestamp.now("UTC").floor("s"),
        **dict.fromkeys(blank, ""),
    )


def _check_complete(
    database: sqlite3.Connection,
    layers: Sequence[Layer],
    tables: Sequence[tuple[str, pd.DataFrame]],
) -> None:
    """GDAL commits rows and builds indexes on closing, where a full disk raises no error."""
    expected = {name: len(frame) for name, frame in tables}
    for layer in layers:
        if isinstance(layer, VectorLayer):
            shapes = layer.features.frame.geometry
            expected[layer.name] = len(shapes)
            expected[f"rtree_{layer.name}_{layer.geometry_column}_rowid"] = int(shapes.count())
    listed = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    whole = listed >= {*(layer.name for layer in layers), *dict(tables)} and all(
        database.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0] == rows
        for name, rows in expected.items()
    )
    if not whole:
        raise OSError(errno.EIO, shown(tr("part of it was not stored")))


def _add_project(database: sqlite3.Connection, archive: bytes) -> None:
    database.execute(
        "CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)"
    )
    saved = pd.Timestamp.now().isoformat(timespec="seconds")
    metadata = json.dumps({"last_modified_time": saved, "last_modified_user": ""})
    database.execute(
        "INSERT INTO qgis_projects VALUES (?, ?, ?)", (PROJECT_NAME, metadata, archive.hex())
    )
