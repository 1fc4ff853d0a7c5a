"""A long layer, written by columns, is the one that pyogrio writes cell by cell."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from mapper.core.geodesy import Bounds
from mapper.export.geopackage import writer
from mapper.model.notes import Notes
from mapper.plugin import Features, Result, Text
from tests.support import disk_that_takes

COUNT = 3000
LON = 139 + np.arange(COUNT) / COUNT
BOXES = shapely.box(LON, 35, LON + 0.01, 35.01)
COLUMNS = {
    "fid": np.arange(COUNT) * 2**40,
    "geom": np.resize([0.1, np.nan, -np.inf], COUNT),
    'say "when"; --': np.resize([True, False], COUNT),
    "名称": np.resize(np.array(["髙島①", None, "", "a\0b"], object), COUNT),
    "nothing": [None] * COUNT,
}


def result_of(frame):
    layer = Features(name="long", title=Text("Long"), frame=frame)
    bounds = Bounds(139, 35, 140, 36)
    return Result(
        kind="x", title=Text("x"), values={}, notes=Notes(), bounds=bounds, drawings=(layer,)
    )


def stored(frame, path):
    writer.write_geopackage(result_of(frame), path)
    queries = (
        "SELECT sql FROM sqlite_master ORDER BY name",
        "SELECT * FROM long",
        "SELECT * FROM gpkg_geometry_columns",
        "SELECT table_name, description, min_x, max_y, srs_id FROM gpkg_contents",
    )
    with closing(sqlite3.connect(path)) as database:
        return [database.execute(query).fetchall() for query in queries]


@pytest.mark.parametrize(
    ("shapes", "more", "by_columns"),
    [
        (BOXES, {}, True),
        (shapely.points(LON, 35), {}, True),
        (shapely.multipolygons(BOXES[:, None]), {}, True),
        ([*BOXES[1:], None], {}, False),
        ([*BOXES[1:], shapely.MultiPolygon(BOXES[:1])], {}, False),
        (shapely.points(LON, 35, 9), {}, False),
        (BOXES, {"when": pd.Timestamp("2026-01-02")}, False),
        (BOXES, {"count": pd.array([None, *range(1, COUNT)], "Int64")}, False),
    ],
)
def test_both_ways_store_the_same(tmp_path, monkeypatch, shapes, more, by_columns):
    frame = gpd.GeoDataFrame(COLUMNS | more, geometry=list(shapes), crs=4326)
    calls, write = [], writer.write_by_columns
    monkeypatch.setattr(writer, "write_by_columns", lambda *a, **k: calls.append(write(*a, **k)))
    ours = stored(frame, tmp_path / "a.gpkg")
    assert len(calls) == by_columns
    monkeypatch.setattr(writer, "suits_arrow", lambda _: False)
    assert ours == stored(frame, tmp_path / "b.gpkg")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_full_disk_is_an_error(tmp_path):
    result = result_of(gpd.GeoDataFrame(COLUMNS, geometry=BOXES, crs=4326))
    writer.write_geopackage(result, tmp_path / "whole.gpkg")
    whole = (tmp_path / "whole.gpkg").stat().st_size
    for tenth in range(1, 10):
        with pytest.raises(OSError, match="Errno"), disk_that_takes(whole * tenth // 10):
            writer.write_geopackage(result, tmp_path / f"{tenth}.gpkg")
