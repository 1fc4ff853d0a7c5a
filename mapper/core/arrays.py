"""Names for the array types used throughout, and the numbering of keys."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def numbered(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, and each key's place among them. Small keys need no sort."""
    if (most := keys.max(initial=0)) > 20 * len(keys):
        # Asking for the index gets a merge sort, which is quick on keys that are nearly in order.
        distinct, _, place = np.unique(keys, return_index=True, return_inverse=True)
        return distinct, place
    present = np.zeros(most + 1, bool)
    present[keys] = True
    distinct, place = np.flatnonzero(present), np.empty(most + 1, np.int64)
    place[distinct] = np.arange(len(distinct))
    return distinct, place[keys]
