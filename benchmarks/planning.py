"""`screen` and `sweep` on the real census and terrain.

python benchmarks/planning.py [kanto] [japan] [linear] [--release CHECKOUT]
"""

import argparse
import csv
import json
import math
import sys
from pathlib import Path

import pandas as pd
from measure import JAPAN, PAWR_MAPPER, SCENARIOS, Usage, measure, scratch, show, show_usage

_KANTO = (SCENARIOS / "saitama-terrain.toml", "--region", "139.1,35.4,140.5,36.5", "--step-km", 3.8)
_ALL_JAPAN = "122.5,24,146,45.6"
_GAIN_DBI = 42  # a placeholder: the WMO's table has no gains
# The release took distances along the ground. That correction is no move for speed's sake.
_WITHOUT_SLANT = """
from mapper.cli import main
from mapper.propagation.base import Propagation
Propagation.drop_m = lambda self, site, azimuth_deg, far_m, up_m: 0 * (far_m + up_m)
main()
"""
_SCENARIO = """
[[radar]]
name = "Proposed"
lat = 35.861
lon = 139.609
frequency_mhz = 9425
eirp_dbw = 66.4

[households]
path = "{japan}/households_2020_500m.csv.gz"

[boundaries]
path = "{japan}/boundaries/N03-21_210101.topojson"

[terrain]
path = "{japan}/terrain/japan_250m.tif"
"""


def screen(
    out: Path, *flags: object, program: tuple[object, ...] = PAWR_MAPPER, workers: int = 2
) -> tuple[Usage, dict]:
    flags = (*flags, "--workers", workers, "--out", out / "screen")
    usage = measure(*program, "screen", *flags, repeats=1)
    return usage, json.loads((out / "screen" / "summary.json").read_text("utf-8"))


def kanto(out: Path, release: Path | None) -> None:
    single = measure(*PAWR_MAPPER, "run", _KANTO[0], "--out", out / "run")
    bands = ("--frequencies-mhz", "9300:9500:5,9705:9795:5")
    sweep = measure(*PAWR_MAPPER, "sweep", _KANTO[0], *bands, "--out", out / "sweep")
    show_usage("Sweep of 60 frequencies", sweep)
    show("Sweep over one run", sweep.seconds / single.seconds, "x", 3)
    usage, summary = screen(out, *_KANTO)
    show_usage(f"Screen of {summary['candidates']:,} Kanto candidates", usage, 120, 2000)
    if release:
        was, _ = screen(out, *_KANTO, program=(release / ".venv" / "bin" / "pawr-mapper",))
        show_usage("The same in the release", was)
        show("Ours over the release", usage.seconds / was.seconds, "x", 0.5)
        theirs = _figures(out)
        screen(out, *_KANTO, program=(sys.executable, "-c", _WITHOUT_SLANT), workers=1)
        moves = (_figures(out) - theirs).abs() / theirs.clip(lower=1)
        show(
            "Largest move of any site's figure", 100 * moves.max(skipna=False, axis=None), "%", 0.5
        )


def japan(out: Path) -> None:
    grid = ("--region", _ALL_JAPAN, "--step-km", 20)
    usage, summary = screen(out, _national(out, with_xrain=True), *grid, "--pick", 5)
    show_usage(f"Pick 5 of {summary['candidates']:,} beside XRAIN", usage, 180, 3000)
    for site in summary["picked"]:
        print("   ", *(site[key] for key in ("place", "ground_m", "households_added", "cost_yen")))


def linear(out: Path) -> None:
    seconds = []
    for step_km in (20, 6.32):
        usage, summary = screen(out, _national(out), "--region", _ALL_JAPAN, "--step-km", step_km)
        what = f"Screen of {summary['candidates']:,} over Japan"
        show_usage(what, usage, megabytes=3000)
        show(f"{what}, each", 1000 * usage.seconds / summary["candidates"], "ms", 30)
        seconds.append(usage.seconds)
    show("Ten times the candidates", seconds[1] / seconds[0], "x", 11)


def _national(out: Path, with_xrain: bool = False) -> Path:
    text = _SCENARIO.format(japan=JAPAN.resolve().as_posix())
    with (JAPAN / "radars" / "wmo_radars_japan.csv").open(encoding="utf-8") as file:
        xrain = [
            row for row in csv.DictReader(file) if (row["owner"], row["band"]) == ("MLIT", "X")
        ]
    for row in xrain if with_xrain else ():
        eirp_dbm = 10 * math.log10(float(row["peak_power_kw"]) * 1e6) + _GAIN_DBI
        height_m = float(row["ground_m"]) + float(row["tower_m"])
        text += f'\n[[radar]]\nname = "{row["name"]}"\nstatus = "existing"\n'
        text += "".join(f"{key} = {row[key]}\n" for key in ("lat", "lon", "frequency_mhz"))
        text += f"height_asl_m = {height_m}\neirp_dbm = {eirp_dbm:.1f}\n"
    (out / "japan.toml").write_text(text, "utf-8")
    return out / "japan.toml"


def _figures(out: Path) -> pd.DataFrame:
    table = pd.read_csv(out / "screen" / "screen.csv", index_col=["lat", "lon"])
    return table[["dishes", "cost_yen", "households_observed"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["kanto", "japan", "linear"])
    parser.add_argument("--release", type=Path, help="a checkout with its own .venv")
    arguments = parser.parse_args()
    with scratch() as out:
        if "kanto" in arguments.parts:
            kanto(out, arguments.release)
        if "japan" in arguments.parts:
            japan(out)
        if "linear" in arguments.parts:
            linear(out)


if __name__ == "__main__":
    main()
