"""Writes a raster as a GeoTIFF."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from rasterio.io import MemoryFile

from mapper.model.drawing import Raster


def write_geotiff(raster: Raster, path: Path, tags: Mapping[str, str]) -> None:
    rows, columns = raster.values.shape
    # Built in memory, because GDAL can meet a full disk on closing without raising an error.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=1,
            dtype="float32",
            crs=raster.crs,
            transform=raster.transform,
            nodata=np.nan,
            tiled=True,
            compress="deflate",
            predictor=3,
            zlevel=1,
            num_threads="all_cpus",
        ) as file:
            file.write(raster.values.astype(np.float32, copy=False), 1)
            file.set_band_description(1, raster.name)
            file.update_tags(TITLE=raster.title.en, CREDIT=raster.credit, **tags)
        path.write_bytes(memory.getbuffer())
