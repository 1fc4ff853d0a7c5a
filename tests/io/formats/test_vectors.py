import json
import shutil
import warnings

import geopandas as gpd
import pytest
import shapely

from mapper import InputError
from mapper.core.geodesy import Bounds
from mapper.io.formats.vectors import LINES, POLYGONS, VectorSettings, read_vector
from mapper.model.notes import Notes


def write(path, shapes=None, crs="EPSG:6668", **options):
    shapes = shapes or [shapely.Point(139.6, 35.8)]
    frame = gpd.GeoDataFrame({"名称": ["髙島①"] * len(shapes)}, geometry=shapes, crs=crs)
    frame.to_file(path, **options)
    return path


def position(path, **settings):
    return read_vector(path, Notes(), VectorSettings(**settings)).geometry[0].coords[0]


def test_real_cp932_without_a_cpg(shared):
    frame = read_vector(shared / "samples/vector/cp932_without_cpg.zip", Notes())
    assert len(frame) == 413 and not frame.has_z.any()
    assert frame["SAFIELD004"].str.startswith("越前市").any()


def test_real_zip_without_a_prj(shared):
    frame = read_vector(shared / "samples/vector/A30a5-11_4939-jgd_GML.zip", notes := Notes())
    assert frame["A30a5_002"].tolist() == ["八丈町"]
    assert frame.total_bounds == pytest.approx([139.8125, 33.08333, 139.875, 33.125])
    assert "no CRS" in notes.warnings[0].en


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
@pytest.mark.parametrize("cpg", [None, "SJIS", "UTF-8"])
def test_a_shapefiles_text_is_read_whatever_its_cpg_says(tmp_path, encoding, cpg):
    (tmp_path / "データ").mkdir()
    path = write(tmp_path / "データ/a.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    shutil.make_archive(tmp_path / "a", "zip", tmp_path, "データ")
    for file in (path, tmp_path / "a.zip"):
        assert read_vector(file, Notes())["名称"].tolist() == ["髙島①"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_geojson_saved_by_notepad(tmp_path, encoding):
    path = write(tmp_path / "a.geojson")
    path.write_text(path.read_text("utf-8"), encoding)
    assert read_vector(path, Notes())["名称"].tolist() == ["髙島①"]


def test_plane_rectangular(tmp_path):
    # Zone IX has its origin at 36° N, 139° 50′ E; 10 km south is 0.0901° at scale 0.9999.
    path = write(tmp_path / "a.shp", [shapely.Point(0, -10_000)], "EPSG:6677")
    expected = pytest.approx((139 + 50 / 60, 36 - 0.09013), abs=2e-5)
    assert position(path) == expected
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"a\.shp has no CRS.*crs = "):
        position(path)
    assert position(path, crs="EPSG:6677") == expected


def test_tokyo_datum(tmp_path):
    # Japan's geodetic origin, in the old datum and in JGD2000.
    old = shapely.Point(139 + 44 / 60 + 40.5020 / 3600, 35 + 39 / 60 + 17.5148 / 3600)
    new = (139 + 44 / 60 + 28.8759 / 3600, 35 + 39 / 60 + 29.1572 / 3600)
    assert position(write(tmp_path / "a.shp", [old], "EPSG:4301")) == pytest.approx(new, abs=1e-4)


@pytest.mark.parametrize(
    ("xy", "message"),
    [([35.8, 139.6], "swapped"), ([-20_000, -15_000], "not in Japan"), ([2, 48], "not in Japan")],
)
def test_coordinates_that_are_not_in_japan(tmp_path, xy, message):
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Point", "coordinates": xy}))
    with pytest.raises(InputError, match=message):
        position(tmp_path / "a.geojson")


def test_invalid_and_missing_shapes_are_counted(tmp_path):
    bow_tie = shapely.Polygon([(139, 35), (140, 36), (140, 35), (139, 36)])
    path = write(tmp_path / "a.geojson", [bow_tie, None, shapely.Point(139, 35)])
    frame = read_vector(path, notes := Notes(), kinds=(POLYGONS,))
    assert shapely.area(frame.geometry.to_numpy()).tolist() == [0.5]
    assert "1 invalid" in notes.routine[0].en and "2 features" in notes.doubts[0].en


def test_a_layer_is_chosen_by_its_shapes_or_by_name(tmp_path):
    path = write(tmp_path / "a.gpkg", layer="offices")
    write(path, [shapely.LineString([(139, 35), (140, 36)])], layer="streets")
    assert read_vector(path, Notes(), kinds=(LINES,)).geom_type.tolist() == ["LineString"]
    assert position(path, layer="offices") == (139.6, 35.8)
    with pytest.raises(InputError, match="several layers: offices, streets"):
        position(path)
    with pytest.raises(InputError, match="holds no polygons"):
        read_vector(path, Notes(), kinds=(POLYGONS,))


def test_reading_by_box_in_a_projected_file(tmp_path):
    path = write(tmp_path / "a.shp", [shapely.Point(0, 0), shapely.Point(0, 90_000)], "EPSG:6677")
    assert len(read_vector(path, Notes(), within=Bounds(139.8, 35.9, 139.9, 36.1))) == 1


@pytest.mark.parametrize("side_file", [".dbf", ".shx"])
def test_an_incomplete_shapefile(tmp_path, side_file):
    write(tmp_path / "a.shp").with_suffix(side_file).unlink()
    with pytest.raises(InputError, match=f"its {side_file} file is missing"):
        position(tmp_path / "a.shp")


@pytest.mark.parametrize("suffix", [".shp", ".dbf", ".gpkg", ".geojson"])
def test_a_file_that_is_cut_short(tmp_path, suffix):
    path = write(tmp_path / f"a{suffix.replace('.dbf', '.shp')}", [shapely.Point(139, 35)] * 200)
    cut = path.with_suffix(suffix)
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size // 2])
    with pytest.raises(InputError, match=path.name):
        position(path)


@pytest.mark.parametrize("name", ["重要!/a.shp", "a!b.gpkg", "a;b.geojson", "a!/b.fgb"])
def test_a_path_is_no_address(tmp_path, name):
    (plain := tmp_path / "plain").mkdir()
    (target := tmp_path / name).parent.mkdir(exist_ok=True)
    write(plain / f"a{target.suffix}")
    for file in plain.iterdir():
        file.rename(target.with_suffix(file.suffix))
    assert position(target) == pytest.approx((139.6, 35.8))


def test_a_kmz_is_a_zipped_kml(tmp_path):
    write(tmp_path / "doc.kml", driver="KML")
    shutil.make_archive(tmp_path / "a", "zip", tmp_path, "doc.kml")
    assert position((tmp_path / "a.zip").rename(tmp_path / "a.kmz")) == pytest.approx((139.6, 35.8))


def test_exchanged_plane_axes_that_land_in_the_sea(tmp_path):
    hachioji = [shapely.Point(-45_000 + n * 1000, -40_000) for n in range(5)]
    maebashi = [shapely.Point(-69_000, 43_000 + n * 1000) for n in range(5)]
    for name, shapes, doubts in [
        ("a", hachioji + maebashi, 0),
        ("b", [shapely.Point(point.y + 20_000, point.x) for point in maebashi], 1),
    ]:
        read_vector(write(tmp_path / f"{name}.shp", shapes, "EPSG:6677"), notes := Notes())
        assert sum("look exchanged" in doubt.en for doubt in notes.doubts) == doubts


def test_swap_xy_also_turns_the_window(tmp_path):
    path = write(tmp_path / "a.gpkg", [shapely.Point(35.8, 139.6), shapely.Point(34.7, 135.5)])
    frame = read_vector(
        path, Notes(), VectorSettings(swap_xy=True), within=Bounds(139, 35, 140, 36)
    )
    assert [point.coords[0] for point in frame.geometry] == [pytest.approx((139.6, 35.8))]


def test_a_kml_in_shift_jis(tmp_path):
    (tmp_path / "a.kml").write_text(
        '<?xml version="1.0" encoding="Shift_JIS"?><kml><Document><Placemark><name>桜区</name>'
        "<Point><coordinates>139.6,35.8</coordinates></Point></Placemark></Document></kml>",
        "cp932",
    )
    assert read_vector(tmp_path / "a.kml", Notes())["Name"].tolist() == ["桜区"]


def test_cp932_comes_out_as_gdal_converts_it(tmp_path):
    pairs = (bytes([a, b]) for a in range(0x81, 0xFD) for b in range(0x40, 0xFD))
    letters = "".join(text for pair in pairs if len(text := pair.decode("cp932", "replace")) == 1)
    letters = "".join(sorted(set(letters) - {"\ufffd"}))
    names = [None, "ｶﾅ表\\", *(letters[start : start + 30] for start in range(0, len(letters), 30))]
    columns = {"名称": names, "数": range(len(names))}
    frame = gpd.GeoDataFrame(columns, geometry=[shapely.Point(139.6, 35.8)] * len(names), crs=6668)
    frame.to_file(path := tmp_path / "a.shp", encoding="cp932")
    # As a fixed width does, cut a name in the middle of its last letter.
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("ﾅ表\\".encode("cp932"), b"\xc5\x95\x5c\x95"))
    with warnings.catch_warnings(action="ignore"):
        theirs = gpd.read_file(path, encoding="CP932")
    ours = read_vector(path, Notes())
    assert len(letters) > 7000 and ours["名称"][1] == "ｶﾅ表"
    assert ours[["名称", "数"]].equals(theirs[["名称", "数"]])


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_japanese_far_down_a_shapefile_decides_its_encoding(tmp_path, encoding):
    names = ["plain"] * 20_000 + ["国道１７号"]
    frame = gpd.GeoDataFrame({"name": names}, geometry=[shapely.Point(139.6, 35.8)] * len(names))
    frame.set_crs(6668).to_file(path := tmp_path / "a.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink()
    assert read_vector(path, Notes())["name"].iloc[-1] == "国道１７号"


@pytest.mark.parametrize("suffix", ["topojson", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_topojson_saved_by_notepad(tmp_path, suffix, encoding):
    town = {"type": "Polygon", "arcs": [[0]], "properties": {"name": "桜区 [1,2]"}}
    topology = {
        "type": "Topology",
        "arcs": [[[139.5, 35.8], [139.7, 35.8], [139.7, 36], [139.5, 35.8]]],
        "objects": {"towns": {"type": "GeometryCollection", "geometries": [town]}},
    }
    (path := tmp_path / f"a.{suffix}").write_text(
        json.dumps(topology, ensure_ascii=False), encoding
    )
    frame = read_vector(path, Notes())
    assert frame["name"].tolist() == ["桜区 [1,2]"]
    assert frame.total_bounds == pytest.approx([139.5, 35.8, 139.7, 36])
