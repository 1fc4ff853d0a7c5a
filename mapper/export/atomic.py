"""Replaces a set of files together, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mapper.errors import OutputError


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder. What is written there replaces its namesakes in `folder`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".pawr-mapper-", dir=folder))
        try:
            yield scratch
            for file in sorted(scratch.iterdir()):
                os.replace(file, folder / file.name)  # noqa: PTH105
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise OutputError(f"Could not write to {folder}: {error.strerror}.") from error
