"""Times whole processes and prints each figure beside its target. Linux and macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SCENARIOS = ROOT / "benchmarks" / "scenarios"  # on the real data
JAPAN = ROOT.parent / "shared" / "japan"
PAWR_MAPPER = (sys.executable, "-m", "mapper")


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_mb: float
    cpu_seconds: float  # on all cores, children included


def measure(*command: object, repeats: int = 3, env: dict[str, str] | None = None) -> Usage:
    """The median wall time, and the largest resident memory of the process and its children."""
    env = {"PAWR_MAPPER_CACHE": "off"} | (env or {})
    return typical([_once([str(part) for part in command], env) for _ in range(repeats)])


def typical(runs: list[Usage]) -> Usage:
    return Usage(
        statistics.median(run.seconds for run in runs),
        max(run.peak_mb for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
    )


def with_bytecode(folder: Path) -> dict[str, str]:
    """An installed package has its bytecode. With these settings a checkout has, after one run."""
    return {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}


def _once(command: list[str], env: dict[str, str]) -> Usage:
    with tempfile.TemporaryFile() as log, ThreadPoolExecutor(1) as pool:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | env)
        over = threading.Event()
        family_bytes = pool.submit(_family_peak_bytes, process.pid, over)
        try:
            ended = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
        finally:
            over.set()
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read().decode()}")
    own_bytes = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(
        seconds, max(own_bytes, family_bytes.result()) / 1e6, ended[2].ru_utime + ended[2].ru_stime
    )


def _family_peak_bytes(pid: int, over: threading.Event) -> int:
    """The kernel reports the peak of one process; workers have to be added up by sampling."""
    peak = 0
    while not over.wait(0.2):
        with suppress(psutil.Error):
            parent = psutil.Process(pid)
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
    return peak


def show(
    what: str, value: float, unit: str, at_most: float | None = None, at_least: float | None = None
) -> None:
    verdict = ""
    if at_most is not None:
        verdict = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{what:58}{value:10.2f} {unit:3} {verdict}", flush=True)


def show_usage(
    what: str, usage: Usage, seconds: float | None = None, megabytes: float | None = None
) -> None:
    show(f"{what}, time", usage.seconds, "s", seconds)
    show(f"{what}, CPU time", usage.cpu_seconds, "s")
    show(f"{what}, memory", usage.peak_mb, "MB", megabytes)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)
