import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from mapper.core.geodesy import Area, destinations
from mapper.io.fetch.needs import automatic_zoom, mesh_part, needs_of
from mapper.io.fetch.services import service_for
from mapper.io.fetch.settings import FetchSettings
from mapper.io.formats.gsi_tiles import Tile
from mapper.model import japan
from mapper.model.extents import prefecture_extents
from tests.support import mesh_code

ALL_JAPAN = Area(shapely.box(*japan.BOUNDS))


def keys(layer, area):
    return [part.key for part in needs_of(layer, area, FetchSettings()).parts]


@pytest.fixture(scope="module")
def municipalities(shared):
    frame = gpd.read_file(shared / "japan/boundaries/N03-21_210101.topojson")
    return frame.set_geometry(frame.make_valid())


@pytest.mark.parametrize(
    ("lon", "lat", "prefecture"),
    [
        (124.16, 24.34, "47"),  # Ishigaki
        (138.37, 38.02, "15"),  # Sado
        (129.29, 34.20, "42"),  # Tsushima
        (139.79, 33.11, "13"),  # Hachijo
        (129.49, 28.38, "46"),  # Amami
        (142.19, 27.09, "13"),  # Chichijima
    ],
)
def test_an_outlying_island_gets_its_prefecture_mesh_and_roads(lon, lat, prefecture):
    area = Area.around([(lon, lat, 5000)])
    assert keys("boundaries", area) == [prefecture]
    assert mesh_code(lon, lat)[:4] in keys("households", area)
    assert f"N{int(lat * 2) * 5}E{int(lon * 2) * 5}" in keys("roads", area)


def test_every_municipality_lies_within_its_prefectures_extent(municipalities):
    for prefecture in japan.prefectures():
        shapes = municipalities[prefecture.name.ja == municipalities.N03_001]
        assert len(shapes)
        assert shapes.within(prefecture_extents()[prefecture.code]).all(), prefecture.name.en


def test_every_town_is_near_enough_to_land_to_vouch_for_its_tile(municipalities):
    points = shapely.points(japan.towns().lon, japan.towns().lat)
    near, _ = municipalities.sindex.query(points, "dwithin", distance=0.02)
    assert len(set(near)) == len(points)


def test_no_inhabited_mesh_is_skipped_and_no_empty_one_is_insisted_on(shared):
    census = pd.read_csv(shared / "japan/households_2020_500m.csv.gz", usecols=["mesh_code"])
    inhabited, asked = set(census.mesh_code // 10**5), set(map(int, keys("households", ALL_JAPAN)))
    service = service_for("households", FetchSettings())
    certain = {code for code in asked if service.has_data(mesh_part(code, 500))}
    assert 5339 in certain
    assert certain <= inhabited <= asked


@pytest.mark.parametrize(("radius_km", "zoom"), [(1, 12), (41, 12), (100, 11), (249, 10)])
def test_tiles_cover_the_area_at_a_modest_zoom(radius_km, zoom):
    area = Area.around([(139.609, 35.861, 1000 * radius_km)])
    tiles = keys("terrain", area)
    assert automatic_zoom(area) == zoom
    assert len(set(tiles)) == len(tiles) <= 400
    random = np.random.default_rng(0)
    distance_m = 1000 * radius_km * np.minimum(random.uniform(0, 2, 5000), 1)
    points = zip(
        *destinations(139.609, 35.861, random.uniform(0, 360, 5000), distance_m), strict=True
    )
    assert {str(Tile.at(zoom, *point)) for point in points} <= set(tiles)


def test_the_ground_between_distant_radars_is_left_out():
    circles = [(139.609, 35.861, 20_000), (135.523, 35.5, 20_000)]
    for layer in ("households", "terrain", "boundaries", "roads"):
        apart = {key for circle in circles for key in keys(layer, Area.around([circle]))}
        assert set(keys(layer, Area.around(circles))) == apart


def test_open_sea_needs_only_tiles():
    area = Area.around([(145.0, 35.0, 20_000)])
    assert [keys(layer, area) for layer in ("households", "boundaries", "roads")] == [[], [], []]
    assert keys("terrain", area)
