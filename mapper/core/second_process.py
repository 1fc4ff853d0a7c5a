"""A second Python process, for work that holds the GIL: reading and writing map files.

It only ever saves time. Whatever it fails at is done again in this process, which also raises
any error in the usual way.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from mapper.core.threads import core_count, waited
from mapper.core.tuning import tune_process

T = TypeVar("T")

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve(*sys.argv[1:])"
)


class _Process:
    def __init__(self, modules: tuple[str, ...]) -> None:
        command = [sys.executable, "-P", "-c", _START, *modules]
        pipe = subprocess.PIPE
        self._child: Any = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        )
        _send(sys.path, self._child.stdin)
        self.queue = ThreadPoolExecutor(1)
        self.begun: dict[Callable[[], object], Future[bytes]] = {}

    def begin(self, call: Callable[[], object]) -> Future[bytes]:
        return self.queue.submit(self._ask, pickle.dumps(call, pickle.HIGHEST_PROTOCOL))

    def _ask(self, request: bytes) -> bytes:
        _send(request, self._child.stdin)
        return pickle.load(self._child.stdout)

    def kill(self) -> None:
        self._child.kill()

    def end(self) -> None:
        self.kill()
        self._child.wait()
        self.queue.shutdown(cancel_futures=True)
        for pipe in (self._child.stdin, self._child.stdout):
            with suppress(OSError):
                pipe.close()


_process: ContextVar[_Process | None] = ContextVar("second_process", default=None)


@contextmanager
def second_process(*modules: str) -> Iterator[None]:
    """Keep one for the block, if there is a core for it. It imports the modules at once."""
    if core_count() > 1 and os.environ.get("PAWR_MAPPER_PROCESSES") != "1":
        with suppress(OSError):
            _process.set(_Process(modules))
    try:
        yield
    finally:
        end_second_process()


def has_second_process() -> bool:
    return _process.get() is not None


def end_second_process() -> None:
    if process := _process.get():
        _process.set(None)
        process.end()


def dismiss_second_process() -> None:
    """It has no more to do. Its memory is freed while this process finishes."""
    if process := _process.get():
        process.kill()


def ahead(function: Callable[[], object]) -> None:
    """Begin a call now, if there is a second process. A later `elsewhere` takes its result."""
    if process := _process.get():
        process.begun[function] = process.begin(function)


def elsewhere(function: Callable[..., T], *arguments: object) -> Callable[[], T]:
    """Begin a call in the second process, and return a function that waits for its result."""
    here = partial(function, *arguments)
    if (process := _process.get()) is None:
        return here
    try:
        answer = process.begun.pop(function, None) or process.begin(here)
    except Exception:  # a plug-in's values may be of any kind
        return here

    def result() -> T:
        with suppress(Exception):
            return pickle.loads(waited(answer))
        return here()

    return result


def serve(*modules: str) -> None:
    """The second process's whole life. It ends when the first closes the pipe, or dies."""
    tune_process()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing a library prints gets among the answers
    for module in modules:
        import_module(module)
    while True:
        request, answer = pickle.load(sys.stdin.buffer), b""
        with suppress(Exception):
            answer = pickle.dumps(pickle.loads(request)(), pickle.HIGHEST_PROTOCOL)
        _send(answer, answers)


def _send(value: object, pipe: Any) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
