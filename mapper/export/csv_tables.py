"""Writes a table as CSV."""

import csv
from pathlib import Path

from mapper.result import Cell, Column, Table


def write_csv(table: Table, path: Path) -> None:
    # Without the byte-order mark, Japanese Excel reads the file as CP932.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(column.key for column in table.columns)
        for row in table.rows:
            writer.writerow(map(_field, row, table.columns))


def _field(cell: Cell, column: Column) -> str:
    if isinstance(cell, int | float):
        return f"{cell:.{column.decimals or 0}f}"
    text = "" if cell is None else str(cell)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
