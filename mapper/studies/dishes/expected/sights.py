"""What lies between one radar and each spot: terrain, walls, and the buildings that are known."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mapper.core.arrays import Floats, Ints
from mapper.core.geodesy import Bearings, quick_bearings
from mapper.propagation.smooth_earth import smooth_earth
from mapper.propagation.tracing import building_loss_db
from mapper.propagation.walls import count_walls
from mapper.studies.dishes.expected.spots import HEIGHTS_M, Spots
from mapper.studies.dishes.exposure import DishPaths, Links, RadioModel
from mapper.studies.dishes.inputs import Inputs

# A fixed number, so that more power moves no path. At 40 km a path shifts by 44 m at most.
_RADIALS = 2880
_MOST_HEIGHTS = 16
_KNOTS_M = (1.5, 3, *HEIGHTS_M, 32, 60, 90, 135, 200, 300, 450)


@dataclass(frozen=True)
class Sight:
    """Holds only the spots at which some dish could fail."""

    links: Links
    spot: Ints
    link: Ints  # each spot's place among the links
    pfd_dbw_m2: Floats  # behind terrain alone
    walls: Floats
    building_db: Floats  # the further loss behind buildings that were traced


def sight_of(inputs: Inputs, spots: Spots, links: Links, pieces: Ints, spare_db: float) -> Sight:
    """`pieces` are those that the links lead to. The level may later rise by `spare_db`."""
    place = np.full(max(spots.piece.max(initial=0), pieces.max(initial=0)) + 1, -1)
    place[pieces] = np.arange(len(pieces))
    spot = np.flatnonzero(place[spots.piece] >= 0)
    link, height_m = place[spots.piece[spot]], spots.height_m[spot]
    # A spot on a real building has a path of its own. Its range and aim stay those of its piece.
    own = np.flatnonzero(~np.isnan(spots.lon[spot]))
    path = link.copy()
    path[own] = len(pieces) + np.arange(len(own))
    paths = _Paths.of(links, link[own], spots.lon[spot[own]], spots.lat[spot[own]])
    pfd = _pfd_dbw_m2(inputs.radio, links, paths, path, height_m)
    kept = pfd + spare_db > links.allowed_pfd_dbw_m2.min(axis=0)[link]
    path, height_m = path[kept], height_m[kept]
    terrain = inputs.ground
    radar, density, ends = links.radar, inputs.unsurveyed_density, (paths.lon, paths.lat)
    walls, building_db = np.zeros((2, len(path)))
    order = np.argsort(path, kind="stable")
    walls[order] = count_walls(
        terrain, density, radar, ends, paths.aim, path[order], height_m[order]
    )
    if inputs.buildings is not None:
        aim = Bearings(*(each[path] for each in paths.aim))
        building_db[:] = building_loss_db(
            terrain, inputs.buildings, radar, radar.frequency_mhz, aim, height_m
        )
    return Sight(links, spot[kept], link[kept], pfd[kept], walls, building_db)


class _Paths(NamedTuple):
    """To each piece, and then to each spot that has a place of its own."""

    link: Ints
    lon: Floats
    lat: Floats
    aim: Bearings

    @classmethod
    def of(cls, links: Links, link: Ints, lon: Floats, lat: Floats) -> "_Paths":
        aim = quick_bearings(links.radar.lon, links.radar.lat, lon, lat)
        return cls(
            np.r_[np.arange(len(links.lon)), link],
            np.r_[links.lon, lon],
            np.r_[links.lat, lat],
            Bearings(*map(np.concatenate, zip(links.bearings, aim, strict=True))),
        )


def _pfd_dbw_m2(
    radio: RadioModel, links: Links, paths: _Paths, path: Ints, height_m: Floats
) -> Floats:
    """Worked out at each height in use, or where those are many, interpolated between some."""
    knots_m = np.unique(height_m)
    if len(knots_m) > _MOST_HEIGHTS:
        knots_m = np.unique(
            [*_KNOTS_M, min(knots_m[0], min(_KNOTS_M)), max(knots_m[-1], max(_KNOTS_M))]
        )
    # Heights that are wanted on the same paths share one pass over the terrain.
    passes: dict[bytes, dict[float, tuple[Ints, Floats]]] = {}
    among = np.interp(height_m, knots_m, np.arange(len(knots_m))) if len(path) else height_m
    for number, knot_m in enumerate(knots_m.tolist()):
        if len(near := np.flatnonzero((number - 1 < among) & (among < number + 1))):
            used = np.bincount(path[near], minlength=len(paths.link)) > 0
            passes.setdefault(used.tobytes(), {})[knot_m] = near, 1 - np.abs(among[near] - number)
    pfd = np.zeros(len(path))
    for mask, knots in passes.items():
        used = np.frombuffer(mask, bool)
        judged, place = _take(links, paths.link[used]), np.cumsum(used) - 1
        aim = Bearings(*(each[used] for each in paths.aim))
        traced = replace(judged, lon=paths.lon[used], lat=paths.lat[used], bearings=aim)
        losses = _path_losses(radio, traced, list(knots))
        for (spots, share), loss in zip(knots.values(), losses, strict=True):
            pfd[spots] += share * radio.expose(judged, loss).pfd_dbw_m2[place[path[spots]]]
    return pfd


def _take(links: Links, which: Ints) -> Links:
    return replace(
        links,
        lon=links.lon[which],
        lat=links.lat[which],
        bearings=Bearings(*(each[which] for each in links.bearings)),
        allowed_pfd_dbw_m2=links.allowed_pfd_dbw_m2[:, which],
    )


def _path_losses(radio: RadioModel, links: Links, heights_m: list[float]) -> list[DishPaths]:
    sideways_m = np.pi * float(links.bearings.distance_m.max()) / (_RADIALS - 0.5)
    own = radio.path_losses(links, heights_m, sideways_m)
    if radio.propagation.model.uses_terrain:
        return own
    # A model without terrain has no horizon, which the at-risk count leaves to its 0.5.
    smooth = replace(radio, propagation=smooth_earth()).path_losses(links, heights_m, sideways_m)
    return [
        replace(b, excess_db=np.maximum(a.excess_db, b.excess_db), drop_m=a.drop_m)
        for a, b in zip(own, smooth, strict=True)
    ]
