"""Arrays of numbers in a small fraction of the room that JSON takes. packing.js reads them."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

DEGREE_STEP = 1e-6  # about 0.1 m


def packed(values: ArrayLike, step: float = 1, width: int = 4) -> dict[str, Any]:
    """Rounded to `step`, in integers of `width` bytes. The lowest integer stands for NaN."""
    kind = np.dtype(f"<i{width}")
    limit = np.iinfo(kind).max
    steps = np.rint(np.ravel(values) / step).clip(-limit, limit)
    steps[np.isnan(steps)] = -limit - 1
    # Neighbours are alike, so the high bytes of their differences deflate to almost nothing.
    differences = np.diff(steps.astype(kind), prepend=kind.type(0))
    planes = differences.view(np.uint8).reshape(-1, width).T
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    deflated = deflater.compress(planes.tobytes()) + deflater.flush()
    return {"step": step, "width": width, "base64": base64.b64encode(deflated).decode()}
