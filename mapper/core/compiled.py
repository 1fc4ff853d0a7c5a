"""Compiles the kernels with numba, keeps them on disk, and says so when it has to compile."""

import hashlib
import inspect
import logging
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from mapper.core.text import tr

_njit: Any = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)
# Read from the text, since an imported constant does not say where it came from.
_IMPORT = re.compile(r"^from (mapper\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Decorates a kernel, with or without numba's options. It releases the GIL."""
    if function is None:
        return partial(compiled, **options)
    kernel = _njit(nogil=True, **options)(function)
    with suppress(RuntimeError):  # no folder can be written to, so every run compiles
        kernel._cache = _KernelCache(function, makes_arrays=options.get("_nrt", True))
    return kernel


# For a kernel that makes no array. It then counts no references, which in inner loops is dear,
# and it loads without numba's runtime.
in_place = partial(compiled, _nrt=False)

# For a kernel's small parts, which Python never calls. Leaving the inlining to LLVM, and making
# no entry for Python, compiles several times sooner than numba's own inlining.
inlined = _njit(forceinline=True, no_cpython_wrapper=True)


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], makes_arrays: bool) -> None:
        super().__init__(function)
        self._makes_arrays = makes_arrays
        # numba watches only the kernel's file, and would keep old imported parts and constants.
        self._cache_file._source_stamp = _stamp(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Without numba's loading of its whole compiler and scipy, which takes 0.3 s."""
        if self._makes_arrays:
            rtsys.initialize(target_context)
        with suppress(Exception):  # whatever is wrong with a stored copy, compiling mends it
            if (found := self._load_overload(sig, target_context)) is not None:
                return found
        _announce()
        return None


@cache
def _announce() -> None:
    logging.getLogger("mapper").info(
        tr("Compiling the calculations for this computer. Only the first run waits for this.")
    )


@cache
def _stamp(module: str) -> bytes:
    """A hash of a module's source, and that of all our modules which its imports lead to."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _source_and_imports(name)
            waiting += imported
    return hashlib.sha256(b"".join(sources.values())).digest()


@cache
def _source_and_imports(module: str) -> tuple[bytes, list[str]]:
    source = Path(inspect.getfile(sys.modules[module])).read_bytes()
    imported = []
    for home, names in _IMPORT.findall(source.decode()):
        imported += [home, *(f"{home}.{name}" for name in re.findall(r"\w+", names))]
    return source, [name for name in imported if name in sys.modules]
