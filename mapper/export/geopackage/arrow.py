"""Hands a long layer to GDAL by whole columns, which takes half the time of cell by cell."""

from pathlib import Path
from typing import Any

import nanoarrow
import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from geopandas import GeoDataFrame

_FEWEST_FEATURES = 2000


def suits_arrow(frame: GeoDataFrame) -> bool:
    """Only plain numbers, flags and text, with flat shapes of one type."""
    if len(frame) < _FEWEST_FEATURES or pyogrio.__gdal_version__ < (3, 8):
        return False
    shapes, kinds = frame.geometry.to_numpy(), frame.dtypes.drop(frame.geometry.name)
    types = shapely.get_type_id(shapes)
    return (
        all(kind in (np.float64, np.int64, bool, object) for kind in kinds)
        and bool(((types == types[0]) & (types >= 0)).all())
        and not shapely.has_z(shapes).any()
    )


def write_by_columns(frame: GeoDataFrame, path: Path, **options: Any) -> None:
    geometry, shapes = frame.geometry.name, frame.geometry.to_numpy()
    columns = {name: _column(frame[name]) for name in frame.columns.drop(geometry)}
    columns[geometry] = nanoarrow.c_array(shapely.to_wkb(shapes).tolist(), nanoarrow.large_binary())
    schema = nanoarrow.struct({name: column.schema for name, column in columns.items()})
    table = nanoarrow.c_array_from_buffers(schema, len(frame), [None], children=columns.values())
    pyogrio.raw.write_arrow(
        nanoarrow.c_array_stream(table),
        path,
        geometry_name=geometry,
        geometry_type=shapes[0].geom_type,
        crs=frame.crs.srs,
        **options,
    )


def _column(column: pd.Series) -> Any:
    if column.dtype.kind in "fi":  # SQLite stores NaN as NULL
        return nanoarrow.c_array(np.ascontiguousarray(column))
    kind = nanoarrow.bool_() if column.dtype == bool else nanoarrow.string()
    return nanoarrow.c_array(column.tolist(), kind)
