"""The program as a process of its own: `pawr-mapper`, or `python -m mapper`."""

import atexit
import os
import sys
from contextlib import nullcontext, suppress

_STUDIES = {"run", "demo"}
_READERS = ("mapper.scenario.workspace", "mapper.io.formats.roads", "pyogrio")


def program() -> None:
    status: list[int] = []
    atexit.register(_leave, status)  # first, so that it runs after every library's own
    from mapper.core.second_process import second_process

    try:
        # Begun before the arguments are parsed, since it has as much to import as this process.
        with second_process(*_READERS) if _STUDIES & set(sys.argv[1:4]) else nullcontext():
            from mapper.cli import main

            main()
    except SystemExit as stop:
        status += [stop.code] if isinstance(stop.code, int) else []
        raise


def _leave(status: list[int]) -> None:
    """Without taking 1,500 modules apart. A crash or a failed write ends in the usual way."""
    with suppress(OSError, ValueError, AttributeError):
        sys.stdout.flush()
        sys.stderr.flush()
        if status:
            os._exit(status[0])


if __name__ == "__main__":
    program()
