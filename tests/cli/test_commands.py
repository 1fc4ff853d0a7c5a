import json
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from mapper.cli.terminal import show_table
from mapper.core.text import Text
from mapper.model.result import Column, Table
from mapper.propagation.edges import Wave
from mapper.propagation.reference import delta_bullington_db
from tests.propagation.slow_reference import GEOD, SlowTerrain
from tests.support import ROOT, toml_text, write_dem


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


@pytest.fixture
def ridge(tmp_path):
    """A scenario with a 60 m ridge, 3.7 km east of the radar."""
    write_dem(tmp_path / "dem.tif", lambda lon, lat: 60 * np.exp(-(((lon - 139.65) / 0.004) ** 2)))
    path = tmp_path / "ridge.toml"
    path.write_text(toml_text(extra='[terrain]\npath = "dem.tif"\n[propagation]\nstep_m = 100\n'))
    return path


def test_help_loads_no_heavy_library():
    code = "import sys, mapper.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "typer" in loaded.stdout.split()
    assert not {"numpy", "pydantic", "pandas", "numba", "httpx"} & set(loaded.stdout.split())


def test_flags_run_an_outlying_island_and_say_what_was_assumed(cli, tmp_path):
    outcome = cli("run", "--lat", 24.34, "--lon", 124.16, "--eirp-dbm", 85, "--out", tmp_path)
    assert outcome.status == 0
    summary = summary_in(tmp_path)
    assert summary["radars"][0]["eirp_dbw"] == 55
    assert summary["dishes_to_replace"]["central"] > 100
    for said in ("--frequency-mhz was not given", "ESTIMATE"):
        assert said in outcome.out
        assert any(said in warning for warning in summary["warnings"])
    assert "built-in estimate" in (tmp_path / "municipalities.csv").read_text("utf-8-sig")


def test_init_writes_a_scenario_whose_commented_keys_are_all_real(cli, tmp_path):
    path = tmp_path / "new.toml"
    assert cli("init", path).status == 0
    assert "already exists" in cli("init", path).err
    uncommented = re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text("utf-8"))
    path.write_text(uncommented, "utf-8")
    # Every key is checked before any file is opened.
    assert "no such file" in cli("run", path, "--out", tmp_path).err


def test_distance_prints_the_printed_figures(cli):
    out = cli("distance", "--frequency-mhz", 9795, "--eirp-dbm", 104).out
    assert re.search(r"CS +1,097 +1,097", out)
    assert "JD7, JD8. BS is untouched" in out
    e_m = re.search(r"E +([\d,]+)", cli("distance", "--worst-case").out)[1]
    assert float(e_m.replace(",", "")) == pytest.approx(248_825.6, rel=0.013)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (toml_text().replace("eirp_dbw", "eirp_dwb"), "Did you mean 'eirp_dbw'"),
        (toml_text().replace("frequency_mhz", "frequency"), "Did you mean 'frequency_mhz'"),
        (toml_text(extra="[housholds]\npath = 'x'"), "Did you mean 'households'"),
        (toml_text(extra="[roads]\npth = 'x'"), "Did you mean 'path'"),
        (toml_text(extra="[propagation]\nmodle = 'x'"), "Did you mean 'model'"),
        (toml_text(extra="[propagation]\nmodel = 'freespace'"), "Did you mean 'free-space'"),
        (toml_text(extra="[dishes]\nheight_m = {low = 1, centre = 2, high = 3}"), "'central'"),
        (toml_text({"lat": 139.609, "lon": 35.861}), "Write lat = 35.861 and lon = 139.609"),
        (toml_text({"frequency_mhz": 9.425}), "looks like GHz. Give MHz: 9425"),
        (toml_text({"eirp_dbw": 96.4}), "looks like dBm. Write eirp_dbw = 66.4"),
        (toml_text({"eirp_dbw": float("nan")}), "finite number"),
        (toml_text({"blanked_sectors": [100, 140]}), "[[100, 140]"),
        (toml_text(extra="height_m = true"), "height_m cannot be true"),
        (toml_text(extra="[households]\npath = 'gone.csv'"), "gone.csv"),
        (toml_text().replace("[[radar]]", "[radar]"), "two pairs of brackets"),
        (toml_text().replace("[[radar]]\n", ""), "outside any table"),
        ("", "no radar"),
        ("lat = ", "TOML"),
    ],
)
def test_bad_input_gets_a_remedy_and_leaves_earlier_outputs(cli, tmp_path, text, remedy):
    (tmp_path / "bad.toml").write_text(text)
    out = tmp_path / "out"
    out.mkdir()
    (out / "summary.json").write_text("earlier")
    outcome = cli("run", tmp_path / "bad.toml", "--out", out)
    assert outcome.status == 2
    assert remedy in outcome.err
    assert "bad.toml" in outcome.err
    assert [(path.name, path.read_text()) for path in out.iterdir()] == [
        ("summary.json", "earlier")
    ]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["run", "absent.toml"], "pawr-mapper init"),
        (["run", "--lat", 35], "both --lat and --lon"),
        (["run", "a.toml", "--lat", 35], "cannot be combined"),
        (["distance", "--frequency-mhz", 9.4], "Give MHz: 9400"),
    ],
)
def test_bad_flags_get_a_remedy(cli, arguments, remedy):
    outcome = cli(*arguments)
    assert outcome.status == 2
    assert remedy in outcome.err


def test_loss_writes_a_placed_raster_of_total_path_loss(cli, ridge, tmp_path):
    assert (
        cli("loss", ridge, "--radius-km", 10, "--cell-m", 247, "--out", tmp_path / "l.tif").status
        == 0
    )
    slow = SlowTerrain(tmp_path / "dem.tif", 139.609, 35.861)
    with rasterio.open(tmp_path / "l.tif") as raster:
        assert (raster.shape, raster.res) == ((81, 81), (247, 247))
        to_lonlat = Transformer.from_crs(raster.crs, 4326, always_xy=True)
        for row, column in [(40, 75), (10, 70), (40, 5), (78, 30)]:
            azimuth_deg, _, distance_m = GEOD.inv(
                139.609, 35.861, *to_lonlat.transform(*raster.xy(row, column))
            )
            expected_db = 32.45 + 20 * np.log10(9425 * distance_m / 1000) + distance_m * 1e-5
            expected_db += delta_bullington_db(
                slow.own_profile(azimuth_deg, distance_m), Wave(9.425)
            )
            assert raster.read(1)[row, column] == pytest.approx(expected_db, abs=0.3)
        assert raster.read(1)[40, 75] > raster.read(1)[40, 5] + 20


def test_loss_says_where_terrain_is_missing_and_refuses_a_huge_grid(cli, ridge, tmp_path):
    out = tmp_path / "l.tif"
    assert (
        "Terrain is missing"
        in cli("loss", ridge, "--radius-km", 30, "--cell-m", 1000, "--out", out).out
    )
    assert "Raise --cell-m" in cli("loss", ridge, "--cell-m", 1, "--out", out).err


def test_explain_adds_up_and_finds_the_ridge(cli, ridge, tmp_path):
    plot = tmp_path / "profile.svg"
    out = cli("explain", ridge, "--lat", 35.861, "--lon", 139.7, "--out", plot).out

    def value(label):
        return float(re.search(rf"{label}.*? +(-?[\d,]+\.\d\d) ", out)[1].replace(",", ""))

    assert value("Obstacle: distance") == pytest.approx(
        GEOD.inv(139.609, 35.861, 139.65, 35.861)[2], abs=100
    )
    assert value("spreading") == pytest.approx(
        10 * np.log10(4 * np.pi * value("Distance") ** 2), abs=0.01
    )
    pfd = 66.4 - value("spreading") - value("beyond free space")
    assert value("radar pfd") == pytest.approx(pfd, abs=0.02)
    margin_db = float(re.search(r"\n E .* (-?[\d.]+) +passes", out)[1])
    assert margin_db == pytest.approx(-102.6 - 13.5 - 12.2 + 91.5 - pfd, abs=0.1)
    assert "Obstacle" in "".join(ElementTree.parse(plot).getroot().itertext())


def test_a_wide_table_never_cuts_a_number(capsys):
    columns = tuple(Column(f"c{n}", Text("A heading of several words"), 0) for n in range(12))
    show_table(Table("wide", Text("Wide"), columns, [[30_301_097_810] * 12]))
    assert capsys.readouterr().out.split().count("30,301,097,810") == 12


@pytest.mark.parametrize(("command", "status"), [("--version", 0), ("run", 2)])
def test_the_process_ends_with_its_status_its_words_and_its_exit_handlers(command, status):
    script = (
        "import atexit, mapper.cli, mapper.__main__\n"
        "main = mapper.cli.main\n"
        "mapper.cli.main = lambda: (atexit.register(print, 'a plug-in', end=''), main())\n"
        "mapper.__main__.program()"
    )
    env = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run([sys.executable, "-c", script, command], capture_output=True, env=env)
    assert done.returncode == status and done.stdout.endswith(b"a plug-in")
    assert b"--lat" in done.stderr if status else done.stdout.startswith(b"pawr-mapper ")
