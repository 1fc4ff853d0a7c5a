"""Small made-up inputs, and ways of running them."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import rasterio
from affine import Affine

from mapper import Scenario
from mapper.model.sites import Radar
from mapper.scenario.workspace import open_workspace
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.loading import load_inputs

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
SAITAMA = {
    "name": "Saitama University",
    "lat": 35.861,
    "lon": 139.609,
    "frequency_mhz": 9425,
    "eirp_dbw": 66.4,
}


def require(found, what):
    """Skip without an outside program or extra, except in CI, where that is a failure."""
    if not found and os.environ.get("PAWR_MAPPER_REQUIRE_TOOLS"):
        pytest.fail(f"CI needs {what}")
    if not found:
        pytest.skip(f"needs {what}")
    return found


def scenario(folder=ROOT, radar=None, **tables):
    """The Saitama radar with some keys changed. A list of changes gives a network."""
    changes = radar if isinstance(radar, list) else [radar or {}]
    return Scenario({"radar": [SAITAMA | change for change in changes], **tables}, Path(folder))


def toml_text(radar=None, extra=""):
    lines = [f"{key} = {value!r}" for key, value in (SAITAMA | (radar or {})).items()]
    return "[[radar]]\n" + "\n".join(lines) + "\n" + extra


def mesh_code(lon, lat):
    """The 500 m code of a point, worked out from JIS X 0410 apart from the product's parser."""
    row, column = int(lat * 240), int((lon - 100) * 160)
    quarter = 1 + column % 2 + 2 * (row % 2)
    row, column = row // 2, column // 2
    return (
        f"{row // 80}{column // 80}{row % 80 // 10}{column % 80 // 10}"
        f"{row % 10}{column % 10}{quarter}"
    )


def write_mesh_table(path, half_cells=20, households=lambda lon, lat: 100, at=(139.609, 35.861)):
    """A square of 500 m cells round a point."""
    steps = range(-half_cells, half_cells + 1)
    points = [(at[0] + i / 160, at[1] + j / 240) for i in steps for j in steps]
    rows = [f"{mesh_code(*point)},{households(*point)}" for point in points]
    path.write_text("mesh_code,households\n" + "\n".join(rows) + "\n")
    return path


def write_raster(path, values, transform, crs="EPSG:4326", **profile):
    rows, columns = values.shape
    with rasterio.open(
        path, "w", "GTiff", columns, rows, 1, crs, transform, values.dtype, **profile
    ) as file:
        file.write(values, 1)
    return path


def write_dem(path, height_m, half_deg=0.2, cell_deg=0.001, at=(139.609, 35.861), **profile):
    """`height_m` is a function of longitude and latitude arrays."""
    offsets = (np.arange(round(2 * half_deg / cell_deg)) + 0.5) * cell_deg - half_deg
    lon, lat = np.meshgrid(at[0] + offsets, at[1] - offsets)
    values = np.broadcast_to(height_m(lon, lat), lon.shape).astype("float32")
    transform = Affine(cell_deg, 0, at[0] - half_deg, 0, -cell_deg, at[1] + half_deg)
    return write_raster(path, values, transform, **profile)


def hills(lon, lat):
    return 40 + 30 * np.sin(lon * 170) * np.cos(lat * 130) + 10 * np.sin(lon * 610 + lat * 470)


def footprint_of(scenario):
    """The counting alone, without the drawings that a whole run makes."""
    workspace = open_workspace(scenario)
    radars = workspace.sites(Radar)
    workspace.area = workspace.study.area(workspace)
    return Footprint(load_inputs(workspace, radars), radars)


def affected(footprint):
    return dict(
        zip(footprint.counter.models, footprint.central_tally().affected.sum(0), strict=True)
    )


@contextmanager
def disk_that_takes(size):
    """The system refuses to let any file grow past this size, as on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
