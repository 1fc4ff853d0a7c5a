"""A scenario: the tables of a TOML file, and the folder that its paths start from."""

import glob
import os
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mapper.errors import InputError
from mapper.formats.decoding import read_text
from mapper.settings import S, validate
from mapper.text import Text


@dataclass(frozen=True)
class Scenario:
    """Make one with `load_scenario`, or from a dict with the same tables as the file."""

    tables: Mapping[str, Any]
    folder: Path = field(default_factory=Path.cwd)
    name: str = "scenario"
    warnings: tuple[Text, ...] = field(default=(), kw_only=True)

    def settings(self, table: str, model: type[S]) -> S:
        """One table, checked. An absent table gives the model's defaults."""
        return validate(model, self.tables.get(table, {}), f"{self.name}, [{table}]")

    def files(self, spec: str | Sequence[str], key: str, suffixes: Collection[str]) -> list[Path]:
        """The files that a path, folder, glob or list names. `suffixes` filters folders."""
        entries = [spec] if isinstance(spec, str) else spec
        if not entries or not all(entry.strip() for entry in entries):
            raise InputError(f"{self.name}: {key} is empty. Name a file, or remove the key.")
        found = [path for entry in entries for path in self._expand(entry, key, suffixes)]
        return list({path.resolve(): path for path in found}.values())

    def file(self, spec: str, key: str, suffixes: Collection[str]) -> Path:
        """The one file that a key names."""
        first, *others = self.files(spec, key, suffixes)
        if others:
            raise InputError(f"{self.name}: {key} matches {len(others) + 1} files. Name one.")
        return first

    def _expand(self, entry: str, key: str, suffixes: Collection[str]) -> list[Path]:
        path = Path(self.folder) / Path(entry.replace("\\", "/")).expanduser()
        if path.is_file():
            return [path]
        if path.is_dir():
            inside = [
                file
                for file in sorted(path.rglob("*"))
                if file.is_file()
                and file.name.lower().endswith(tuple(suffixes))
                and not file.name.startswith((".", "~$"))
            ]
            if not inside:
                raise InputError(
                    f"{self.name}: {key} names the folder {path}, which holds no "
                    f"{', '.join(suffixes)} file. Put the data there or correct the path."
                )
            return inside
        pattern = os.path.expanduser(entry.replace("\\", "/"))  # noqa: PTH111
        # Path.glob refuses absolute patterns.
        names = glob.glob(pattern, root_dir=self.folder, recursive=True)  # noqa: PTH207
        matches = [file for name in sorted(names) if (file := Path(self.folder) / name).is_file()]
        if not matches:
            raise InputError(
                f"{self.name}: {key} = {entry!r}: no such file ({path}). Correct the path; "
                "a relative one starts from the scenario file's folder."
            )
        return matches


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file. Its tables are checked when a study runs."""
    file = Path(path)
    if not file.is_file():
        raise InputError(
            f"{file}: no such scenario file. Correct the path, or make one with `pawr-mapper init`."
        )
    try:
        tables = tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file.name}: not valid TOML: {error}. Correct that line.") from None
    return Scenario(tables, file.absolute().parent, file.name)
