"""Settings of the interpreter that suit a whole process of ours. The library API leaves them."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

# glibc's M_TRIM_THRESHOLD, M_MMAP_THRESHOLD and M_ARENA_MAX.
_MALLOC_OPTIONS = {-1: 128 << 20, -3: 32 << 20, -8: 1}


def tune_process() -> None:
    # The libraries make many lasting objects. Searching them for garbage costs a fifth of a run.
    gc.set_threshold(500_000)
    # Our matrices are small, and idle BLAS threads spin on the cores that our own threads need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform == "linux":
        # So that any thread reuses the arrays that another has freed, with no new pages.
        with suppress(AttributeError):  # another C library
            for option, value in _MALLOC_OPTIONS.items():
                ctypes.CDLL(None).mallopt(option, value)
