"""The flux density that a radar puts on dishes, and the margin that each model has left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mapper.core.arrays import Floats
from mapper.core.geodesy import Bearings, bearings, destinations
from mapper.model.sites import Radar
from mapper.propagation.base import PathLoss, Paths, Propagation
from mapper.radio.antenna import VerticalPattern, blanking_loss_db, null_loss_db
from mapper.radio.clutter import SHORTEST_PATH_M, clutter_loss_db
from mapper.radio.link_budget import spreading_loss_db
from mapper.studies.dishes.receivers import Receivers
from mapper.studies.dishes.rings import reach_m

_RING_HALVINGS = 12


@dataclass(frozen=True)
class Links:
    """From one radar to many places: all that does not depend on the dish's height."""

    radar: Radar
    lon: Floats
    lat: Floats
    bearings: Bearings
    allowed_pfd_dbw_m2: Floats  # [model, place], with rain margin

    def clutter_db(self, percent: float) -> Floats:
        """P.2108 says nothing of short paths, so they get none."""
        distance_m = self.bearings.distance_m
        loss_db = clutter_loss_db(
            self.radar.frequency_mhz, np.maximum(distance_m, SHORTEST_PATH_M), percent
        )
        return np.where(distance_m >= SHORTEST_PATH_M, np.maximum(loss_db, 0), 0.0)


@dataclass(frozen=True)
class DishPaths(PathLoss):
    drop_m: Floats  # from the antenna's height down to each dish's

    @classmethod
    def of(cls, loss: PathLoss, drop_m: Floats) -> "DishPaths":
        return cls(loss.excess_db, loss.terrain_missing, loss.takeoff_deg, drop_m)


@dataclass(frozen=True)
class Exposure:
    links: Links
    path: DishPaths
    slant_m: Floats  # the straight line from the antenna to each dish
    antenna_loss_db: Floats
    pfd_dbw_m2: Floats
    margin_db: Floats  # [model, place], with rain margin; below zero the dish fails


@dataclass(frozen=True)
class RadioModel:
    """All that turns a radar and a place into margins."""

    receivers: Receivers
    propagation: Propagation
    vertical_patterns: Mapping[str, VerticalPattern]  # by a radar's `vertical_pattern`

    def reach_m(self, radar: Radar, gain_db: float = 0.0) -> float:
        key, known = (repr(radar), float(gain_db)), self._reaches_m
        if key not in known:
            known[key] = reach_m(
                radar, self.receivers, self.propagation.model.max_gain_db + gain_db
            )
        return known[key]

    @cached_property
    def _reaches_m(self) -> dict[tuple[str, float], float]:
        return {}

    def links(self, radar: Radar, lon: Floats, lat: Floats, aim: Bearings | None = None) -> Links:
        aim = aim or bearings(radar.lon, radar.lat, lon, lat)
        allowed = self.receivers.allowed_pfd_dbw_m2(radar, lon, lat, aim.back_azimuth_deg)
        return Links(radar, lon, lat, aim, allowed)

    def paths(self, links: Links, dish_height_m: float, sideways_m: float = 0.0) -> Paths:
        return Paths(
            site=links.radar,
            frequency_mhz=links.radar.frequency_mhz,
            azimuth_deg=links.bearings.azimuth_deg,
            distance_m=links.bearings.distance_m,
            receiver_height_m=dish_height_m,
            terrain=self.propagation.terrain,
            sideways_m=sideways_m,
        )

    def path_loss(self, links: Links, dish_height_m: float, sideways_m: float = 0.0) -> DishPaths:
        return self.path_losses(links, [dish_height_m], sideways_m)[0]

    def path_losses(
        self, links: Links, heights_m: Sequence[float], sideways_m: float = 0.0
    ) -> list[DishPaths]:
        """For each dish height, from one pass over the terrain."""
        paths = self.paths(links, heights_m[0], sideways_m)
        losses = self.propagation.model.losses(paths, heights_m)
        drops_m = self.drop_m(links, np.array(heights_m, float)[:, None])
        return [DishPaths.of(*each) for each in zip(losses, drops_m, strict=True)]

    def drop_m(self, links: Links, dish_height_m: Floats | float) -> Floats:
        aim = links.bearings
        return self.propagation.drop_m(links.radar, aim.azimuth_deg, aim.distance_m, dish_height_m)

    def ring_on_ground(
        self, radar: Radar, radius_m: float, dish_height_m: float
    ) -> shapely.Polygon:
        """Where a dish is within this slant distance. Empty if none at the mast's foot is."""
        azimuth_deg, inner_m = np.arange(360.0, 0, -1), np.zeros(360)

        def trace_m(distance_m: Floats) -> Floats:
            """The radius on level ground as high as that at these distances."""
            drop_m = self.propagation.drop_m(radar, azimuth_deg, distance_m, dish_height_m)
            return np.sqrt(np.maximum(radius_m**2 - drop_m**2, 0))

        if not trace_m(inner_m).any():
            return shapely.Polygon()
        for step_m in radius_m / 2.0 ** np.arange(1, _RING_HALVINGS + 1):
            inner_m = inner_m + step_m * (trace_m(inner_m + step_m) > inner_m + step_m)
        inner_m = np.clip(trace_m(inner_m), inner_m, inner_m + step_m)
        return shapely.Polygon(np.c_[destinations(radar.lon, radar.lat, azimuth_deg, inner_m)])

    def expose(self, links: Links, path: DishPaths) -> Exposure:
        radar, aim = links.radar, links.bearings
        antenna_db = sector_loss_db(radar, aim.azimuth_deg)
        if radar.vertical_pattern:
            pattern = self.vertical_patterns[radar.vertical_pattern]
            antenna_db = antenna_db + pattern.loss_db(path.takeoff_deg)
        slant_m = np.sqrt(aim.distance_m**2 + path.drop_m**2)
        pfd = radar.eirp_dbw - antenna_db - spreading_loss_db(slant_m) - path.excess_db
        return Exposure(links, path, slant_m, antenna_db, pfd, links.allowed_pfd_dbw_m2 - pfd)


def sector_loss_db(radar: Radar, azimuth_deg: Floats) -> Floats:
    """Where a null and a blanked sector overlap, the deeper applies: side lobes set a floor."""
    if not (radar.blanked_sectors or radar.null_sectors):
        return np.zeros(np.shape(azimuth_deg))
    return np.maximum(
        blanking_loss_db(radar.blanked_sectors, radar.sidelobe_steps, azimuth_deg),
        null_loss_db(radar.null_sectors, radar.null_depth_db, azimuth_deg),
    )
