"""`pawr-mapper loss` beside pycraf and gdal_viewshed, as whole processes on the same terrain.

python benchmarks/loss.py      # needs the benchmark extra, and GDAL's programs for the floor
"""

import shutil
import sys
from itertools import product
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from measure import (
    JAPAN,
    PAWR_MAPPER,
    SCENARIOS,
    measure,
    scratch,
    show,
    show_usage,
    typical,
    with_bytecode,
)
from rasterio.warp import Resampling, reproject

_HGT_SIDE = 1201


def resampled(crs: object, transform: Affine, shape: tuple[int, int]) -> np.ndarray:
    heights_m = np.zeros(shape, np.float32)
    with rasterio.open(JAPAN / "terrain/japan_250m.tif") as source:
        reproject(
            rasterio.band(source, 1),
            heights_m,
            dst_crs=crs,
            dst_transform=transform,
            resampling=Resampling.bilinear,
        )
    return heights_m


def write_hgt_tiles(folder: Path) -> None:
    """pycraf reads only SRTM tiles. Making them is not counted in its time."""
    step = 1 / (_HGT_SIDE - 1)
    for lat, lon in product(range(34, 38), range(137, 142)):
        transform = Affine(step, 0, lon - step / 2, 0, -step, lat + 1 + step / 2)
        heights_m = resampled("EPSG:4326", transform, (_HGT_SIDE, _HGT_SIDE))
        heights_m.round().astype(">i2").tofile(folder / f"N{lat}E{lon}.hgt")


def write_like(model: Path, path: Path) -> None:
    with rasterio.open(model) as grid, rasterio.open(path, "w", **grid.meta) as file:
        file.write(resampled(grid.crs, grid.transform, grid.shape), 1)


def loss_command(folder: Path, propagation: str) -> tuple[object, ...]:
    text = (SCENARIOS / "saitama-terrain.toml").read_text("utf-8")
    text = text.replace("../../../shared/japan", JAPAN.as_posix())
    (scenario := folder / "loss.toml").write_text(
        f"{text}\n[propagation]\n{propagation}\n", "utf-8"
    )
    grid = ("--radius-km", 100, "--cell-m", 247)
    return (*PAWR_MAPPER, "loss", scenario, *grid, "--out", folder / "l.tif")


def main() -> None:
    with scratch() as folder:
        env = with_bytecode(folder) | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
        measure(*loss_command(folder, 'model = "free-space"'), repeats=1, env=env)
        loss = loss_command(folder, 'model = "p452"')
        show_usage("p452, first run", measure(*loss, repeats=1, env=env))
        rare = loss_command(folder, 'model = "p452"\ntime_percent = 1')
        show_usage("p452 for 1 % of the time", measure(*rare, env=env))
        show_usage("delta-bullington", measure(*loss_command(folder, ""), env=env))

        write_hgt_tiles(folder)
        # Ours runs before and after, in case the machine's load changes.
        loss = loss_command(folder, 'model = "p452"')
        before = [measure(*loss, repeats=1, env=env) for _ in range(5)]
        theirs = measure(
            sys.executable, Path(__file__).with_name("pycraf_map.py"), folder, repeats=1
        )
        ours = typical([*before, *(measure(*loss, repeats=1, env=env) for _ in range(5))])
        show_usage("p452", ours)
        show_usage("pycraf", theirs)
        show("pycraf's time over ours", theirs.seconds / ours.seconds, "x", at_least=30)
        show("pycraf's CPU time over ours", theirs.cpu_seconds / ours.cpu_seconds, "x")
        show("pycraf's memory over ours", theirs.peak_mb / ours.peak_mb, "x", at_least=20)

        if not shutil.which("gdal_viewshed"):
            print("gdal_viewshed is not installed, so the floor is not shown.")
            return
        write_like(folder / "l.tif", folder / "dem.tif")
        sight = ("-ox", 1, "-oy", 1, "-oz", 30, "-tz", 6, "-cc", 0.75)
        floor = measure("gdal_viewshed", *sight, folder / "dem.tif", folder / "seen.tif")
        show_usage("gdal_viewshed (line of sight only)", floor)


if __name__ == "__main__":
    main()
