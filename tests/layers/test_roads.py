import pickle
import shutil
import struct
from dataclasses import replace
from functools import partial

import geopandas as gpd
import pytest
import shapely

from mapper import InputError
from tests.layers.loading import Loaded, write_layer

# Each is 0.01° of a meridian: 1,109.6 m at this latitude.
LINES = [shapely.LineString([(139.6 + n / 100, 35.8), (139.6 + n / 100, 35.81)]) for n in range(4)]
OSM = """<osm version="0.6">
<way id="-1"><nd ref="-5"/><nd ref="2"/><nd ref="404"/>
  <tag k="highway" v="trunk"/><tag k="ref" v="17"/></way>
<way id="2"><nd ref="2"/><nd ref="-5"/><tag k="waterway" v="river"/></way>
<node id="2" lat="35.81" lon="139.6"/><node id="-5" lat="35.8" lon="139.6"/>
</osm>"""


@pytest.fixture
def load(tmp_path):
    return partial(Loaded, "roads", tmp_path)


def rows(loaded):
    assert loaded.data.lines["length_m"].to_numpy() == pytest.approx(1109.6, abs=0.1)
    return loaded.data.lines[["name", "road_class"]].to_numpy().tolist()


def test_real_roads_lose_their_duplicates_and_stay_whole(shared):
    roads = Loaded("roads", shared, "japan/roads/N01_1995_kanto.zip", 1000).data
    assert roads.lines["length_m"].sum() / 1000 == pytest.approx(31_671, abs=1)
    assert roads.credit == "「国土数値情報（道路データ）」（国土交通省）を加工して作成"


def test_n01_keeps_a_shared_stretch_in_its_highest_class(load, tmp_path):
    shapes = [LINES[0], LINES[0].reverse(), shapely.LineString([(139.6, 35.8)] * 2)]
    write_layer(tmp_path / "a.shp", shapes, N01_001=[3, 2, 1], N01_002=["県道", "国道", "点"])
    assert rows(load("a.shp")) == [["国道", "national"]]


def test_n06_keeps_only_current_expressways(load, tmp_path):
    write_layer(tmp_path / "a.shp", LINES[:2], N06_003=[2004, 9999], N06_007=["旧", "新"])
    assert rows(load("a.shp")) == [["新", "expressway"]]
    write_layer(tmp_path / "b.shp", LINES[1:3], N01_001=[1, 2], N01_002=["", ""])
    assert "a.shp and b.shp are different surveys" in load("*").warnings


def test_layers_with_a_highway_column(load, tmp_path):
    highway = ["footway", "motorway_link", "primary"]
    write_layer(tmp_path / "a.gpkg", LINES[:3], highway=highway, name=[None, "E4", "中山道"])
    write_layer(tmp_path / "b.geojson", LINES[2:], highway=["primary", "trunk"], ref=[None, "17"])
    loaded = load(".")
    assert rows(loaded) == [["E4", "expressway"], ["17", "national"], ["中山道", "local"]]
    assert (loaded.data.credit, loaded.warnings) == ("© OpenStreetMap contributors", "")


def test_osm_xml_in_any_order(load, tmp_path):
    (tmp_path / "a.osm").write_text(OSM)
    assert rows(loaded := load("a.osm")) == [["17", "national"]]
    assert "1 roads lack some of their nodes" in loaded.warnings
    (tmp_path / "a.osm").write_text(OSM[:-20])
    with pytest.raises(InputError, match=r"a\.osm is not whole"):
        load("a.osm")


def varint(value):
    return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + varint(value // 128)


def message(*fields):
    """Protocol buffers, from pairs of a field's number and its integer or bytes."""
    return b"".join(
        varint(8 * number) + varint(value)
        if isinstance(value, int)
        else varint(8 * number + 2) + varint(len(value)) + value
        for number, value in fields
    )


def blob(kind, content):
    body = message((1, content))
    header = message((1, kind), (3, len(body)))
    return struct.pack(">I", len(header)) + header + body


def test_osm_pbf(load, tmp_path):
    words = message(*((1, word) for word in (b"", b"highway", b"trunk", b"ref", b"17")))
    # Signed numbers are stored doubled, and a way's nodes as differences.
    nodes = [
        (1, message((1, 2 * number), (8, 2 * lat), (9, 2 * 1_396_000_000)))
        for number, lat in ((1, 358_000_000), (2, 358_100_000))
    ]
    way = (3, message((1, 1), (2, b"\1\3"), (3, b"\2\4"), (8, b"\2\2")))
    (tmp_path / "a.osm.pbf").write_bytes(
        blob(b"OSMHeader", message((4, b"OsmSchema-V0.6")))
        + blob(b"OSMData", message((1, words), (2, message(*nodes)), (2, message(way))))
    )
    assert rows(load("a.osm.pbf")) == [["17", "national"]]


def test_any_other_lines_are_the_users_own(load, tmp_path):
    shapes = [shapely.MultiLineString(LINES[:2]), LINES[2]]
    write_layer(tmp_path / "a.gpkg", shapes, 路線名=["甲", "乙"], road_class=[None, "National"])
    loaded = load("a.gpkg")
    assert rows(loaded) == [["乙", "national"], ["甲", "local"], ["甲", "local"]]
    assert loaded.data.credit == "" and "taken as local roads" in loaded.warnings


def test_a_geofabrik_download_gives_its_roads_alone(load, tmp_path):
    (folder := tmp_path / "osm").mkdir()
    for layer, shape, kind in [
        ("railways", LINES[0], "rail"),
        ("roads", LINES[1], "trunk"),
        ("water_a", LINES[2].buffer(0.001), "river"),
    ]:
        write_layer(folder / f"gis_osm_{layer}_free_1.shp", [shape], osm_id=["1"], fclass=[kind])
        frame = gpd.read_file(folder / f"gis_osm_{layer}_free_1.shp")
        frame.to_file(tmp_path / "osm.gpkg", layer=f"gis_osm_{layer}_free")
    shutil.make_archive(tmp_path / "osm", "zip", folder)
    for path in ("osm", "osm.zip", "osm.gpkg"):
        assert rows(load(path)) == [["", "national"]]
    with pytest.raises(InputError, match="no road that is open to cars"):
        load("osm/gis_osm_railways_free_1.shp")


@pytest.mark.parametrize("count", [0, 3])
def test_roads_pass_whole_to_another_process(load, tmp_path, count):
    bent = shapely.LineString([(139.6, 35.8), (139.61, 35.82), (139.63, 35.8)])
    write_layer(tmp_path / "a.gpkg", [bent, *LINES[:2]], name=["髙", "", "b"])
    roads = load("a.gpkg", credit="Mine").data
    roads = replace(roads, lines=roads.lines[:count])
    copy = pickle.loads(pickle.dumps(roads))
    assert (copy.credit, copy.schematic, copy.lines.crs) == ("Mine", False, roads.lines.crs)
    assert copy.lines.equals(roads.lines)
