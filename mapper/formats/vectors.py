"""Reads vector files into longitude and latitude."""

from pathlib import Path

import geopandas as gpd
import pyogrio

from mapper.errors import InputError
from mapper.geodesy import LONLAT
from mapper.notes import Notes

VECTOR_SUFFIXES = (".shp", ".zip", ".geojson", ".json", ".topojson", ".gpkg")


def read_vector(path: Path, notes: Notes) -> gpd.GeoDataFrame:
    """The file's features, with valid shapes."""
    try:
        frame = pyogrio.read_dataframe(path, force_2d=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(f"{path.name}: not a vector file that GDAL reads ({error}).") from None
    if frame.crs is None:
        notes.warn(
            f"{path.name} has no CRS, and was read as longitude and latitude.",
            f"{path.name} に座標参照系がないため、経緯度として読み込みました。",
        )
        frame = frame.set_crs(LONLAT)
    frame = frame.to_crs(LONLAT)
    frame.geometry = frame.geometry.make_valid(method="structure", keep_collapsed=False)
    return frame
