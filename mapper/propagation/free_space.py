"""Free space: no terrain, no earth's bulge and no gas."""

import numpy as np

from mapper.propagation.base import PathLoss, Paths, PropagationModel


class FreeSpace(PropagationModel):
    uses_terrain = False

    def loss(self, paths: Paths) -> PathLoss:
        shape = paths.distance_m.shape
        # Over level ground. A height above sea level says nothing of that, so it gives the horizon.
        above_ground = paths.site.height_asl_m is None
        rise_m = paths.receiver_height_m - paths.site.height_m if above_ground else 0.0
        takeoff_deg = np.degrees(np.arctan2(rise_m, paths.distance_m))
        return PathLoss(np.zeros(shape), np.zeros(shape, bool), takeoff_deg)
