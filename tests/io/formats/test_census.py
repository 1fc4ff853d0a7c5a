import shutil
import zipfile
from pathlib import Path

import pytest
import shapely

from mapper import InputError
from mapper.core.geodesy import Bounds
from mapper.io.formats.census import needless_files, read_census
from mapper.io.formats.household_sources import HouseholdSettings
from mapper.io.formats.households import read_households
from mapper.model.extents import prefecture_extents
from mapper.model.notes import Notes

TOTALS = {
    "pop_2010_5339.zip": 12_927_388,
    "pop_2015_5339.zip": 13_528_713,
    "pop_2020_5339.zip": 14_531_757,
    "pop_2020_5338.zip": 365_148,
    "test_2020_19.zip": 338_853,
    "tblT001101H5130.txt": 43_078,
    "tblT000847H5139.txt": 3_729,
}
CODES = [int(f"533964{row}{column}1") for row in range(10) for column in range(10)]


def write_grid(path, counts, table="T001101"):
    rows = "".join(f"{code},0,*,{count},1\r\n" for code, count in counts.items())
    top = (
        f"KEY_CODE,HTKSYORI,{table}002,{table}034,{table}035\r\n,,　男,　世帯総数,　一般世帯数\r\n"
    )
    path.write_bytes((top + rows).encode("cp932"))
    return path


@pytest.mark.parametrize(("name", "total"), TOTALS.items())
def test_each_sample_gives_its_total(shared, name, total):
    assert read_census([shared / "samples/census" / name]).count.sum() == total


def test_the_46_prefectures_add_up_under_any_names(shared, tmp_path):
    served = sorted((shared / "japan/census").glob("*.zip"))
    assert len(served) == 46
    renamed = [tmp_path / f"part{number}.txt" for number in range(46)]
    for source, target in zip(served, renamed, strict=True):
        with zipfile.ZipFile(source) as archive:
            target.write_bytes(archive.read(archive.namelist()[0]))
    named, nameless = read_census(served), read_census(renamed)
    assert named.count.sum() == nameless.count.sum() == 53_353_308
    assert nameless.coverage.equals(named.coverage)
    assert not named.coverage.contains(shapely.Point(141.35, 43.06))  # Sapporo
    assert "令和2年国勢調査" in named.credit


def test_the_merged_table_gives_the_official_total(shared):
    cells = read_census([shared / "japan/households_2020_500m.csv.gz"])
    assert (len(cells.count), cells.count.sum(), cells.credit) == (466_156, 55_830_154, "")


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [
        ("samples/census/pop_2015_5339.zip", "samples/census/pop_2020_5339.zip", "years"),
        ("samples/census/pop_2020_5339.zip", "japan/census/tblT001101H11.zip", "mesh sizes"),
        ("samples/census/pop_2020_5338.zip", "samples/census/test_2020_19.zip", "same ground"),
        # Yamanashi only just reaches into this square.
        ("samples/census/pop_2020_5339.zip", "samples/census/test_2020_19.zip", "same ground"),
        ("samples/census/tblT001101H5130.txt", "japan/census/tblT001101H35.zip", "same ground"),
        ("japan/census/tblT001101H11.zip", "japan/households_2020_500m.csv.gz", "same ground"),
    ],
)
def test_real_overlaps_are_refused_naming_both(shared, one, other, cause):
    paths = [shared / one, shared / other]
    with pytest.raises(InputError, match=f"{paths[0].name}.* and {paths[1].name}.*{cause}"):
        read_census(paths)


def test_sizes_and_years_combine_on_different_ground(shared):
    names = ["pop_2020_5338.zip", "tblT001101H5130.txt", "tblT000847H5139.txt"]
    cells = read_census([shared / "samples/census" / name for name in names], notes := Notes())
    assert cells.count.sum() == sum(TOTALS[name] for name in names)
    assert sorted(set(1 / cells.height_deg)) == pytest.approx([120, 240])
    assert "different censuses" in notes.warnings[0].en


def test_a_border_cell_gets_both_shares(tmp_path):
    saitama = write_grid(tmp_path / "tblT001101H11.txt", {CODES[0]: 10, CODES[1]: 5})
    tokyo = write_grid(tmp_path / "tblT001101H13.txt", {CODES[1]: 5, CODES[2]: 1})
    assert read_census([saitama, tokyo]).count.tolist() == [10, 10, 1]


def test_a_copy_or_another_datum_is_refused(tmp_path):
    first = write_grid(tmp_path / "tblT001101H11.txt", {CODES[0]: 10, CODES[1]: 5})
    copy = shutil.copy(first, tmp_path / "tblT001101H12.txt")
    with pytest.raises(InputError, match=r"H11\.txt and .*H12\.txt hold the same data"):
        read_census([first, copy])
    jgd2011 = write_grid(tmp_path / "tblT001141H13.txt", {CODES[1]: 6}, "T001141")
    with pytest.raises(InputError, match="years or datums"):
        read_census([first, jgd2011])


def test_repeated_codes_in_one_table(tmp_path):
    rows = [f"{code},100\n" for code in CODES]
    path = tmp_path / "mine.csv"
    path.write_text("mesh_code,households\n" + "".join(rows) + f"{CODES[0]},7\n")
    assert read_census([path], notes := Notes()).count.sum() == 10_007
    assert str(CODES[0]) in notes.warnings[0].en
    path.write_text("mesh_code,households\n" + "".join(rows * 2))
    with pytest.raises(InputError, match=r"row 102.*also in mine\.csv, row 2"):
        read_census([path])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("533984281,1", "not a mesh code"),
        ("5.33964E+08,1", "Excel"),
        ("5339,1", "not a mesh code"),
        ("133964281,1", "not a mesh code in Japan"),
        ("533964282,*", "not a number"),
        ("533964282,nan", "not a number"),
        ("533964282,", "empty"),
        ("533964282", "empty"),
        ("533964282,-1", "cannot be a count"),
        ("533964282,1,200", "more cells"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "mine.csv").write_text(f"mesh_code,households\n533964281,5\n\n{row}\n")
    with pytest.raises(InputError, match=rf"mine\.csv, row 4.*{message}"):
        read_census([tmp_path / "mine.csv"])


def households_at(lon, lat, paths, notes):
    return read_households(paths, HouseholdSettings(), Bounds.around(lon, lat, 2000), notes)


def test_a_far_prefecture_is_not_opened_once_every_near_one_has_its_file(tmp_path):
    saitama = write_grid(tmp_path / "tblT001101H11.txt", {CODES[22]: 10})
    tokyo = write_grid(tmp_path / "tblT001101H13.txt", {CODES[23]: 5})
    (osaka := tmp_path / "tblT001101H27.zip").write_bytes(b"cut short")
    assert households_at(139.55, 35.86, [saitama, tokyo, osaka], notes := Notes()).count.sum() == 15
    assert [each.name for each in notes.inputs] == [saitama.name, tokyo.name, osaka.name]
    assert len({each.credit for each in notes.inputs}) == 1 and "令和2年" in notes.inputs[2].credit
    with pytest.raises(InputError, match=r"H27\.zip cannot be unzipped"):
        households_at(139.55, 35.86, [saitama, osaka], Notes())


def test_files_joined_under_a_far_prefectures_name_are_read(tmp_path):
    joined = write_grid(tmp_path / "tblT001101H01.txt", {644142881: 7, CODES[22]: 10})
    # Nor do another census's files vouch for it.
    older = [
        write_grid(tmp_path / f"tblT000847H{code}.txt", {CODES[number]: 1}, "T000847")
        for number, code in ((23, 11), (24, 13))
    ]
    assert households_at(139.55, 35.86, [joined], Notes()).count.sum() == 10
    assert households_at(139.55, 35.86, [joined, *older], Notes()).count.sum() == 12


def test_no_real_cell_lies_where_its_prefecture_would_pass_for_far(shared):
    paths = sorted((shared / "japan/census").iterdir())
    assert len(paths) == 46
    for path in paths:
        cells = read_census([path])
        # As far as `needless_files` reaches beyond a view that just touches a cell.
        extent = prefecture_extents()[path.stem[-2:]].buffer(0.005)
        assert shapely.contains_xy(extent, cells.lon, cells.lat).all(), path.name


@pytest.mark.parametrize(
    ("lon", "lat", "near"),
    [(139.79, 33.11, ["13"]), (129.29, 34.2, ["42"]), (135.96, 33.93, ["24", "29", "30"])],
)
def test_islands_and_exclaves_keep_their_prefectures_file(lon, lat, near):
    paths = [Path(f"tblT001101H{code:02}.zip") for code in range(1, 48)]
    needless = needless_files(paths, Bounds.around(lon, lat, 5000))
    assert [path.stem[-2:] for path in paths if path not in needless] == near
