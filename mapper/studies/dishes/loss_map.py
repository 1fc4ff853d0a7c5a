"""Path loss from one radar over a square grid."""

import math
from functools import partial
from importlib import import_module

import numpy as np
from affine import Affine

from mapper.core.arrays import Floats
from mapper.core.errors import InputError
from mapper.core.geodesy import Area
from mapper.core.limits import MAX_LOSS_CELLS
from mapper.core.text import tr
from mapper.core.threads import meanwhile
from mapper.model.drawing import Raster
from mapper.model.sites import Radar, pick_radar
from mapper.propagation.base import Paths, choose_propagation
from mapper.radio.link_budget import free_space_loss_db
from mapper.scenario.workspace import Workspace
from mapper.studies.dishes.settings import DishSettings

# A receiver may move this far sideways, as a share of a cell, to join a radial.
_SIDEWAYS_CELLS = 0.25


def loss_map(workspace: Workspace, radius_m: float, cell_m: float, name: str | None) -> Raster:
    """Basic transmission loss to the central dish height, with no antenna gain or blanking.

    The grid is azimuthal equidistant about the radar, so distances from it are true.
    """
    radars = workspace.sites(Radar)
    radar = radars[pick_radar(radars, name)]
    side = _side_cells(radius_m, cell_m)
    half_m = side * cell_m / 2
    workspace.area = Area.around([(radar.lon, radar.lat, half_m)])
    # The kernels take as long to import as the terrain does to read.
    load_kernels = partial(import_module, "mapper.propagation.kernel")
    with meanwhile(load_kernels, "terrain" in workspace.scenario.tables):
        propagation = choose_propagation(workspace)
    offsets_m = (np.arange(side) + 0.5) * cell_m - half_m
    east_m, north_m = offsets_m[None, :], offsets_m[::-1, None]
    distance_m = np.sqrt(east_m**2 + north_m**2).ravel()
    azimuth_deg = np.degrees(np.arctan2(-east_m, -north_m)).ravel() + 180
    height_m = workspace.scenario.settings("dishes", DishSettings).height_m.central

    def free_space_db() -> Floats:
        drop_m = propagation.drop_m(radar, azimuth_deg, distance_m, height_m)
        return free_space_loss_db(radar.frequency_mhz, np.sqrt(distance_m**2 + drop_m**2))

    with meanwhile(free_space_db, propagation.thread_safe) as spreading_db:
        loss = propagation.model.loss(
            Paths(
                site=radar,
                frequency_mhz=radar.frequency_mhz,
                azimuth_deg=azimuth_deg,
                distance_m=distance_m,
                receiver_height_m=height_m,
                terrain=propagation.terrain,
                sideways_m=_SIDEWAYS_CELLS * cell_m,
            )
        )
        total_db = spreading_db() + loss.excess_db
    if missing := int(loss.terrain_missing.sum()):
        workspace.notes.warn(
            "Terrain is missing on the paths to {missing:,} of {cells:,} cells. They are treated "
            "as unshielded.",
            missing=missing,
            cells=side * side,
        )
    return Raster(
        name="path_loss_db",
        title=tr(
            "Path loss from {radar} at {frequency_mhz:g} MHz, {model}, dB",
            radar=radar.name,
            frequency_mhz=radar.frequency_mhz,
            model=propagation.name,
        ),
        values=total_db.reshape(side, side),
        transform=Affine(cell_m, 0, -half_m, 0, -cell_m, half_m),
        crs=f"+proj=aeqd +lat_0={radar.lat} +lon_0={radar.lon} +datum=WGS84 +units=m",
        categories=(),
        credit=propagation.terrain.credit if propagation.terrain else "",
    )


def _side_cells(radius_m: float, cell_m: float) -> int:
    if not 0 < cell_m <= radius_m < math.inf:
        raise InputError(
            "--radius-km and --cell-m must be positive, and a cell no wider than the radius."
        )
    side = 2 * radius_m / cell_m
    if side**2 > MAX_LOSS_CELLS:
        raise InputError(
            "That grid has {side:,.0f} × {side:,.0f} cells, past the limit of "
            "{max_loss_cells:,}. Raise --cell-m or lower --radius-km.",
            side=side,
            max_loss_cells=MAX_LOSS_CELLS,
        )
    return math.ceil(side - 1e-9)
