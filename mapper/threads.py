"""Runs chunks of compiled work on the machine's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from mapper.progress import track

T = TypeVar("T")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_threaded(work: Callable[[T], None], chunks: Sequence[T], label: str) -> None:
    """`work` must release the GIL to gain from this."""
    if len(chunks) == 1:
        work(chunks[0])
        return
    pool = ThreadPoolExecutor(core_count())
    try:
        for _ in track(pool.map(work, chunks), label, len(chunks)):
            pass
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the whole queue
