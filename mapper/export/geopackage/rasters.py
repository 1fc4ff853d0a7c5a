"""Writes rasters as a GeoPackage's gridded coverages."""

from collections.abc import Sequence

import numpy as np
import rasterio
import rasterio.shutil
from affine import Affine
from rasterio.io import MemoryFile
from rasterio.warp import reproject

from mapper.arrays import Floats
from mapper.drawing import Raster
from mapper.export.wording import description

# SQLite stores NaN as NULL, which would mean that there is no such value.
NO_DATA = float(np.finfo(np.float32).min)
# QGIS 3.22 warns about 1.4, which newer GDAL writes by default.
VERSION = "1.2"


def raster_database(rasters: Sequence[Raster]) -> bytes:
    """Built in memory, because GDAL can meet a full disk on closing without raising an error."""
    with MemoryFile(ext=".gpkg") as memory:
        draft = f"{memory.name}.gpkg"  # beside it, since GDAL refuses to start on an empty file
        for raster in rasters:
            values, transform = _north_up(raster)
            rows, columns = values.shape
            with rasterio.open(
                draft,
                "w",
                driver="GPKG",
                width=columns,
                height=rows,
                count=1,
                dtype="float32",
                crs=raster.crs,
                transform=transform,
                nodata=NO_DATA,
                RASTER_TABLE=raster.name,
                RASTER_DESCRIPTION=description(raster),
                FIELD_NAME=raster.name,
                QUANTITY_DEFINITION=raster.name,
                VERSION=VERSION,
                APPEND_SUBDATASET="YES",
            ) as file:
                file.write(np.where(np.isfinite(values), values, np.float32(NO_DATA)), 1)
        rasterio.shutil.copyfiles(draft, memory.name)
        return bytes(memory.getbuffer())


def _north_up(raster: Raster) -> tuple[Floats, Affine]:
    """A GeoPackage holds no rotated or mirrored grid."""
    values, transform = raster.values.astype(np.float32), raster.transform
    rows, columns = values.shape
    if transform.b == transform.d == 0:
        if transform.a < 0:
            values, transform = values[:, ::-1], transform * Affine(-1, 0, columns, 0, 1, 0)
        if transform.e > 0:
            values, transform = values[::-1], transform * Affine(1, 0, 0, 0, -1, rows)
        return values, transform
    x, y = transform * (np.array([0, columns, 0, columns]), np.array([0, 0, rows, rows]))
    cell = abs(transform.determinant) ** 0.5
    upright = Affine(cell, 0, x.min(), 0, -cell, y.max())
    turned = np.full([int(np.ceil(np.ptp(side) / cell)) for side in (y, x)], np.nan, np.float32)
    reproject(
        values,
        turned,
        src_transform=transform,
        src_crs=raster.crs,
        src_nodata=np.nan,
        dst_transform=upright,
        dst_crs=raster.crs,
    )
    return turned, upright
