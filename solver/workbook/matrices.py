"""Reads sheets that are grids of numbers, with names down the first column and across the header."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from solver.workbook import values
from solver.workbook.columns import Cells, Reading, read_column
from solver.workbook.grid import Grid, Row
from solver.workbook.layout import HEADER_DEPTH
from solver.workbook.rows import is_total
from solver.workbook.schema import Column
from solver.workbook.units import UNITS


def read_matrix(
    grid: Grid, column: Column, names: dict[str, str], reading: Reading, known_only: bool = False
) -> pd.DataFrame:
    """Labelled with the spelling of `names`. Totals and remarks are left out, and with `known_only` all other names."""

    def known(cell: Any) -> bool:
        return cell != "" and values.fold(values.text(cell)) in names

    def wanted(cell: Any) -> bool:
        return known(cell) or not (known_only or cell == "" or is_total(cell))

    header = max(grid.rows[:HEADER_DEPTH], key=lambda row: _header_likeness(row, known))
    body = [row for row in grid.rows if row.number > header.number]
    side = max(range(HEADER_DEPTH), key=lambda position: sum(known(row.at(position)) for row in body[:50]))
    body = [row for row in body if known(row.at(side)) or (wanted(row.at(side)) and any(row.cells[side + 1 :]))]
    across = [i for i, cell in enumerate(header.cells) if i > side and wanted(cell)]
    cells = ["" if cell in ("x", "X") else cell for row in body for cell in map(row.at, across)]
    source = Cells(
        cells,
        lambda i: grid.place(body[i // len(across)].number, across[i % len(across)]),
        f"Sheet {grid.name}",
        _stated_unit(
            [grid.name, header.at(side), *(c for row in grid.rows if row.number < header.number for c in row.cells)],
            column,
        ),
        grid.decimal_mark,
    )
    numbers = np.array(read_column(column.optional(), source, reading), dtype=float).reshape(len(body), len(across))
    origins = _labels(grid, [(row.at(side), row.number, side) for row in body], names, reading)
    ends = _labels(grid, [(header.at(i), header.number, i) for i in across], names, reading)
    matrix = pd.DataFrame(numbers, index=pd.Index(origins, dtype=object), columns=pd.Index(ends, dtype=object))
    return matrix.loc[~matrix.index.duplicated(), ~matrix.columns.duplicated()]


def _header_likeness(row: Row, known: Callable[[Any], bool]) -> tuple[bool, int]:
    """The header has names and little else beyond its corner. Where names are numbers, the earliest such row wins."""
    cells = [cell for cell in row.cells[1:] if cell != ""]
    named = {values.text(cell) for cell in cells if known(cell)}
    return len(named) > len(cells) / 3, len(named)


def _stated_unit(cells: list[Any], column: Column) -> str:
    """From the sheet's name, its corner or its titles: `Distances in metres`, `Cost (thousand THB)`."""
    words = re.findall(r"[^\s()\[\],:]+", " ".join(map(str, cells)).casefold())
    fitting = {word for word, unit in UNITS.items() if unit.measures == column.unit}
    return " ".join(word for word in words if word in fitting or word.startswith(("thousand", "million")))


def _labels(grid: Grid, cells: list[tuple[object, int, int]], names: dict[str, str], reading: Reading) -> list[str]:
    labels: dict[str, None] = {}
    result = []
    for cell, row, position in cells:
        name = names.get(values.fold(values.text(cell)), values.text(cell))
        if name in labels:
            reading.faults.append(f'{grid.place(row, position)}: "{name}" is listed twice. Remove one of the two.')
        labels[name] = None
        result.append(name)
    return result


def complete_roads(matrix: pd.DataFrame, name: str, reading: Reading) -> pd.DataFrame:
    """Mirror a grid that is one triangle of a symmetric one, and put 0 on an empty diagonal."""
    rows, columns = list(matrix.index), list(matrix.columns)
    if not set(rows) & set(columns):
        return matrix
    places = list(dict.fromkeys([*columns, *rows] if columns[0] not in rows else [*rows, *columns]))
    square = matrix.reindex(index=places, columns=places).to_numpy(copy=True)
    upper, lower = (bool(part(square > 0, side).any()) for part, side in ((np.triu, 1), (np.tril, -1)))
    if upper != lower:  # The other triangle is empty, or padded with zeros.
        square = np.where(np.tri(len(square), dtype=bool) == lower, square, square.T)
        reading.note(f"Sheet {name} holds one triangle, so each value is used in both directions.")
    np.fill_diagonal(square, np.nan_to_num(square.diagonal()))
    return pd.DataFrame(square, index=pd.Index(places, dtype=object), columns=pd.Index(places, dtype=object))
