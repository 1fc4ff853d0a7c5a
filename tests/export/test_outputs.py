import csv
import json
import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pyogrio
import pytest

from mapper import OutputError, write_outputs
from mapper.core.text import Text
from mapper.export.geopackage.writer import write_geopackage
from mapper.model.notes import InputFile, Notes
from mapper.model.result import Table
from tests.export.studies import CODES, NASTY, contents, other_study, study, write_town
from tests.support import disk_that_takes

FILES = ["cost.xlsx", "map.html", "municipalities.csv", "study.gpkg", "summary.json"]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="module")
def result(town):
    return study(town, {"name": NASTY[0]})


@pytest.fixture(scope="module")
def written(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    assert write_outputs(result, folder) == [folder / name for name in FILES]
    return folder


@pytest.fixture
def out(written, tmp_path):
    """A copy of the earlier outputs, with a file of the user's."""
    for name, content in (contents(written) | {"notes.csv": b"mine"}).items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def csv_rows(folder):
    with (folder / "municipalities.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def workbook_values(folder):
    book = openpyxl.load_workbook(folder / "cost.xlsx", data_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("dishes_to_replace", "Dishes to replace"),
        ("dishes_unfixable", "Of which unfixable"),
        ("cost_yen", "Cost before tax, yen"),
    ],
)
def test_every_file_gives_the_same_total(written, key, label):
    total = json.loads((written / "summary.json").read_text("utf-8"))[key]["central"]
    assert total > 0
    assert sum(int(row[key]) for row in csv_rows(written)) == total
    for layer in ("cells", "municipalities", "municipalities_table"):
        assert round(pyogrio.read_dataframe(written / "study.gpkg", layer)[key].sum()) == total
    rows = workbook_values(written)["概要 Summary"]
    assert round(next(row[1] for row in rows if str(row[0]).endswith(label))) == total


def test_codes_keep_their_zeros_and_names_stay_text(written):
    names = dict(zip(CODES, NASTY, strict=True))
    in_csv = {row["code"]: row["name"] for row in csv_rows(written)}
    assert in_csv == names | {CODES[NASTY.index("=1+1")]: "'=1+1"}
    frame = pyogrio.read_dataframe(written / "study.gpkg", "municipalities")
    assert dict(zip(frame["code"], frame["name"], strict=True)) == names
    assert (
        json.loads((written / "summary.json").read_text("utf-8"))["radars"][0]["name"] == NASTY[0]
    )


def test_the_same_scenario_gives_the_same_numbers_twice(town, written, tmp_path):
    write_outputs(study(town, {"name": NASTY[0]}), tmp_path)
    for name in ("summary.json", "municipalities.csv"):
        assert (tmp_path / name).read_bytes() == (written / name).read_bytes()
    assert workbook_values(tmp_path) == workbook_values(written)
    for layer, _ in pyogrio.list_layers(written / "study.gpkg"):
        if layer != "layer_styles":  # which holds the time
            one, two = (
                pyogrio.read_dataframe(f / "study.gpkg", layer) for f in (written, tmp_path)
            )
            assert one.equals(two), layer


def test_a_full_disk_leaves_the_earlier_outputs(result, out):
    before = contents(out)
    for size in (1000, len(before["study.gpkg"]) - 1):
        with (
            pytest.raises(OutputError, match=r"(map\.html|study\.gpkg): .*(disk space|has room)"),
            disk_that_takes(size),
        ):
            write_outputs(result, out)
        assert contents(out) == before


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_gdal_never_passes_off_part_of_a_geopackage_as_whole(result, written, tmp_path):
    whole = (written / "study.gpkg").stat().st_size
    for twelfth in range(1, 12, 2):
        with pytest.raises(OSError, match="Errno"), disk_that_takes(whole * twelfth // 12):
            write_geopackage(result, tmp_path / f"{twelfth}.gpkg")


def test_another_study_retires_the_files_that_it_does_not_write(out):
    write_outputs(other_study(), out)
    assert sorted(contents(out)) == ["map.html", "notes.csv", "study.gpkg", "summary.json"]
    assert "cells" not in pyogrio.list_layers(out / "study.gpkg")


def test_an_edited_workbook_of_an_earlier_study_stays_with_a_warning(out, caplog):
    (out / "cost.xlsx").write_bytes(b"edited")
    write_outputs(other_study(), out)
    assert (out / "cost.xlsx").read_bytes() == b"edited"
    assert "cost.xlsx belongs to an earlier study" in caplog.text


def test_a_workbook_that_no_run_wrote_stays(tmp_path):
    for name in ("cost.xlsx", "study.gpkg"):
        (tmp_path / name).write_bytes(b"mine")
    write_outputs(other_study(), tmp_path)
    assert (tmp_path / "cost.xlsx").read_bytes() == b"mine"


def test_a_log_left_by_a_crashed_qgis_is_not_played_into_the_new_file(out):
    with closing(sqlite3.connect(out / "study.gpkg")) as qgis:
        qgis.executescript("PRAGMA journal_mode = WAL; CREATE TABLE scribbles (x)")
        log = (out / "study.gpkg-wal").read_bytes()
    (out / "study.gpkg-wal").write_bytes(log)
    write_outputs(other_study(), out)
    with closing(sqlite3.connect(out / "study.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert ("scribbles",) not in database.execute("SELECT name FROM sqlite_master").fetchall()


def test_a_file_name_that_is_not_unicode_does_not_stop_the_outputs(tmp_path):
    name = "世帯.csv".encode("cp932").decode("utf-8", "surrogateescape")
    write_outputs(other_study(notes=Notes(inputs=[InputFile("homes", name, "0", "")])), tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert summary["inputs"][0]["file"].endswith(".csv")


def test_numpy_values_and_nan_become_plain_json(tmp_path):
    values = {"count": np.int64(3), "each": [{"km": np.array([1.5, np.nan])}]}
    write_outputs(other_study(values=values), tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert (summary["count"], summary["each"]) == (3, [{"km": [1.5, None]}])


def test_a_table_is_written_nowhere_but_in_the_folder(tmp_path):
    with pytest.raises(OutputError, match="cannot be named"):
        write_outputs(other_study(tables=(Table("../up", Text("Up"), (), ()),)), tmp_path / "out")
    assert contents(tmp_path) == {}
