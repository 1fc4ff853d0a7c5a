"""Takes multi-part shapes and collections apart."""

import numpy as np
import shapely
from numpy.typing import NDArray

from mapper.core.arrays import Ints

Shapes = NDArray[np.object_]


def single_parts(shapes: Shapes) -> tuple[Shapes, Ints]:
    """Each point, line and polygon that is not empty, and the index of the shape it came from."""
    feature = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        feature = feature[whole]
    solid = ~shapely.is_empty(shapes)
    return shapes[solid], feature[solid]
