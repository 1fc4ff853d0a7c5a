"""Reads users' tables into checked records."""

import csv
import io
from pathlib import Path

from mapper.errors import InputError
from mapper.formats.decoding import read_text
from mapper.settings import S, validate

TABLE_SUFFIXES = (".csv",)


def read_records(path: Path, model: type[S]) -> list[S]:
    """One record a row. Columns that the model lacks are left out; empty cells take defaults."""
    reader = csv.DictReader(io.StringIO(read_text(path), newline=""))
    records = [
        validate(
            model,
            {key: value for key, value in row.items() if key in model.model_fields and value},
            f"{path.name}, row {reader.line_num}",
        )
        for row in reader
    ]
    if not records:
        raise InputError(f"{path.name}: no rows below the header. Add at least one.")
    return records
