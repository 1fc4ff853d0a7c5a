"""Compiled count of the walls on many paths. `radio/rooftops.py` is the plain reference."""

import math
from typing import Any

import numpy as np

from mapper.core.arrays import Floats, Ints
from mapper.core.compiled import in_place
from mapper.core.geodesy import Bearings
from mapper.core.text import tr
from mapper.core.threads import run_threaded
from mapper.model.sites import Site
from mapper.model.terrain import Terrain
from mapper.propagation.kernel import sample_line
from mapper.radio.link_budget import EFFECTIVE_EARTH_RADIUS_M
from mapper.radio.rooftops import CLEARED_M, HIGHEST_WALL_M, walls_per_km
from mapper.spatial.density import Density

_STEP_M = 100.0
_FEWEST_STEPS = 48  # on a short path the ray falls steeply through the roofs
_TABLE_STEP_M = 0.05
_PATHS_PER_CHUNK = 2000


def count_walls(
    terrain: Terrain,
    density: Density,
    site: Site,
    ends: tuple[Floats, Floats],
    aim: Bearings,
    path: Ints,
    dish_m: Floats,
) -> Floats:
    """For each dish, which stands `dish_m` above the end of its path. `path` is sorted.

    `ends` holds each path's longitude and latitude.
    """
    reach_m = float(aim.distance_m.max(initial=0))
    local = terrain.around(site.lon, site.lat, reach_m)
    start = np.array(density.pixels(site.lon, site.lat), float)
    paths = np.column_stack([aim.azimuth_deg, aim.distance_m, *density.pixels(*ends)])
    starts = np.searchsorted(path, np.arange(len(paths) + 1))
    table = walls_per_km(np.arange(_TABLE_STEP_M / 2, HIGHEST_WALL_M + 1, _TABLE_STEP_M))
    antenna_m, dish_m = float(terrain.antenna_asl_m(site)), np.asarray(dish_m, float)
    out = np.zeros(len(path))

    def work(first: int) -> None:
        last = first + _PATHS_PER_CHUNK
        some = paths[first:last], starts[first : last + 1]
        scratch = np.empty((4, max(int(reach_m / _STEP_M), _FEWEST_STEPS) + 2))
        _walls(local, density.per_km2, table, start, antenna_m, *some, dish_m, scratch, out)

    run_threaded(work, range(0, len(paths), _PATHS_PER_CHUNK), tr("Buildings"))
    return out


@in_place(fastmath={"contract", "arcp"})
def _walls(
    terrain: Any,
    per_km2: Floats,
    table: Floats,
    start: Floats,
    antenna_m: float,
    paths: Floats,
    starts: Ints,
    dish_m: Floats,
    scratch: Floats,
    out: Floats,
) -> None:
    """The midpoint rule. A path's ground and density are sampled once for all its dishes."""
    all_ground, base, rise, weight = scratch[0], scratch[1], scratch[2], scratch[3]
    rows, columns = per_km2.shape
    for path in range(len(paths)):
        length = paths[path, 1]
        if starts[path] == starts[path + 1] or length <= CLEARED_M:
            continue
        steps = max(math.ceil(length / _STEP_M), _FEWEST_STEPS)
        step, ground = length / steps, all_ground[: steps + 1]
        for i in range(max(sample_line(terrain, paths[path, 0], step, ground), 1), steps + 1):
            if math.isnan(ground[i]):  # unknown ground is taken as level
                ground[i] = ground[i - 1]
        used = 0
        for i in range(int(CLEARED_M / step), steps):
            along = (i + 0.5) / steps
            # Straight in longitude and latitude: at 60 km that strays 50 m from the geodesic.
            column = start[0] + (paths[path, 2] - start[0]) * along
            row = start[1] + (paths[path, 3] - start[1]) * along
            if not (0 <= column < columns and 0 <= row < rows):
                continue
            run_m = min((i + 1) * step - CLEARED_M, step)
            weight[used] = per_km2[int(row), int(column)] * run_m / 1e6
            above = antenna_m + (ground[-1] - antenna_m) * along - (ground[i] + ground[i + 1]) / 2
            above -= along * (1 - along) * length**2 / (2 * EFFECTIVE_EARTH_RADIUS_M)
            base[used], rise[used] = above / _TABLE_STEP_M, along / _TABLE_STEP_M
            used += weight[used] > 0 and above < HIGHEST_WALL_M
        for dish in range(starts[path], starts[path + 1]):
            total = 0.0
            for i in range(used):
                place = min(max(base[i] + rise[i] * dish_m[dish], 0.0), len(table) - 1.0)
                total += weight[i] * table[np.uint64(place)]
            out[dish] = total
