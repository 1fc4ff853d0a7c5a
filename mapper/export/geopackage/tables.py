"""A Result's notes and tables, as tables without geometry."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mapper.export.wording import spelt_out
from mapper.model.result import Result, Table


def attribute_tables(result: Result) -> Iterator[tuple[str, pd.DataFrame]]:
    summary = result.summary
    assumptions = [each | {"value": spelt_out(each["value"])} for each in summary["assumptions"]]
    columns = ["key", "label", "label_ja", "value", "mark", "source"]
    yield "assumptions", pd.DataFrame(assumptions, columns=columns)
    notes = result.notes
    warnings = [(w.en, w.ja, "note" if w in notes.routine else "doubt") for w in notes.warnings]
    yield "warnings", pd.DataFrame(warnings, columns=["warning", "warning_ja", "kind"])
    yield "inputs", pd.DataFrame(summary["inputs"], columns=["role", "file", "sha256", "credit"])
    for table in (each for each in result.tables if each.in_geopackage):
        # A drawing often has the same name as the table that it maps.
        yield f"{table.name}_table", _frame(table)


def _frame(table: Table) -> pd.DataFrame:
    columns: dict[int, object] = {}
    for index, column in enumerate(table.columns):
        cells = columns[index] = [row[index] for row in table.rows]
        if column.decimals is not None and all(map(_is_number, cells)):
            columns[index] = np.array(cells, float).round(column.decimals)
        elif not cells:
            columns[index] = np.array([], object)
    return pd.DataFrame(columns).set_axis([column.key for column in table.columns], axis="columns")


def _is_number(cell: object) -> bool:
    return cell is None or pd.api.types.is_number(cell)
