"""The page, the GeoPackage, the workbook and summary.json give the same two counts."""

import json
import sqlite3
import zipfile
from contextlib import closing
from io import BytesIO

import openpyxl
import pyogrio
import pytest

import mapper
from mapper.propagation.base import Propagation
from tests.export.studies import study, write_town
from tests.support import hills, write_dem

# As the release d2afa5f gave them for the study below.
RELEASED = {
    "dishes_to_replace": 5337,
    "own_dishes": 5245,
    "shared_dishes": 92,
    "cost_yen": 140_327_912,
}
# By the key of summary.json: the row of the page's bill, and the workbook's label.
QUANTITIES = {
    "dishes_to_replace": ("dishes", "Dishes to replace"),
    "own_dishes": ("own", "Own dishes"),
    "shared_dishes": ("shared", "Shared dishes"),
    "cost_yen": ("cost", "Cost before tax, yen"),
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    town = write_town(tmp_path_factory.mktemp("town"))
    write_dem(town / "hills.tif", hills, cell_deg=0.002)
    radars = [{"eirp_dbw": 50}, {"name": "CS", "frequency_mhz": 9740, "lon": 139.62}]
    with pytest.MonkeyPatch.context() as patch:
        # That release took distances along the ground, which has since been corrected.
        patch.setattr(Propagation, "drop_m", lambda _, site, deg, far_m, up_m: 0 * (far_m + up_m))
        return study(town, radars, terrain={"path": "hills.tif"})


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    mapper.write_outputs(result, folder)
    return folder


def central(values):
    return {key: v["central"] if isinstance(v := values[key], dict) else v for key in QUANTITIES}


def test_every_output_gives_both_counts(show, result, folder):
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    at_risk, expected = central(summary), central(summary["expected"])
    assert at_risk == RELEASED
    assert all(0 < expected[key] != at_risk[key] for key in QUANTITIES)

    page = show(result).page
    book = openpyxl.load_workbook(folder / "cost.xlsx", data_only=True)
    layers = [pyogrio.read_dataframe(folder / "study.gpkg", n) for n in ("cells", "municipalities")]
    for figures, prefix, on_page, in_summary, sheet, form in (
        (at_risk, "", 1, 1, "市区町村別 Municipalities", ".0f"),
        (expected, "expected_", 0, 3, "見込み地域別 Expected by area", ".2g"),
    ):
        total, header = list(book[sheet].values)[:2]
        for key, (row, label) in QUANTITIES.items():
            whole, read = figures[key], float(format(figures[key], form))
            cell = page.locator(f"#bill [data-key={row}] td").nth(on_page)
            assert round(float(cell.get_attribute("data-value"))) == whole
            assert cell.inner_text() == f"{read:,.0f}"
            # The released cells do not set own and shared dishes apart.
            for layer in layers if prefix or row in ("dishes", "cost") else layers[1:]:
                assert round(layer[prefix + key].sum()) == whole
            assert round(total[[str(h).endswith(label) for h in header].index(True)]) == whole
            first = next(r for r in book["概要 Summary"].values if str(r[0]).endswith(label))
            assert round(first[in_summary]) == read


def test_each_output_opens_on_what_the_counts_are_for(result, folder):
    with closing(sqlite3.connect(folder / "study.gpkg")) as database:
        (content,) = database.execute("SELECT content FROM qgis_projects").fetchone()
    project = zipfile.ZipFile(BytesIO(bytes.fromhex(content))).read("study.qgs").decode()
    top = list(openpyxl.load_workbook(folder / "cost.xlsx").worksheets[0].values)[:8]
    figures = [(each.label, each.value, *each.details) for each in result.figures[-3:]]
    for opening in (project[project.index("<TitleLabel>") :], str(top), str(figures)):
        for words in ("on complaint", "whom to notify", "against real failures", "障害見込み"):
            assert words in opening
