"""Reads sheets that are grids of numbers, with names down the first column and across the header."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from solver.workbook import values
from solver.workbook.columns import Cells, Reading, read_column
from solver.workbook.grid import Grid, Row
from solver.workbook.headers import readings
from solver.workbook.layout import HEADER_DEPTH
from solver.workbook.schema import Column


def read_matrix(grid: Grid, column: Column, names: dict[str, str], reading: Reading) -> pd.DataFrame:
    """Labelled with the spelling of `names`; names that are not among them are left as they are."""
    header = _header(grid, names)
    body = [row for row in grid.rows if row.number > header.number]
    side = min((_first_filled(row) for row in body), default=0)
    body = [row for row in body if row.at(side) != ""]
    across = [i for i, cell in enumerate(header.cells) if i > side and cell != ""]
    cells = [row.at(position) for row in body for position in across]
    corner = values.text(header.at(side))
    unit = next((unit for text in (grid.name, corner) for _, unit in readings(text) if unit), corner)
    source = Cells(
        cells,
        lambda i: grid.place(body[i // len(across)].number, across[i % len(across)]),
        f"Sheet {grid.name}",
        unit if unit != corner or len(corner.split()) == 1 else "",
        grid.decimal_mark,
    )
    numbers = np.array(read_column(column.optional(), source, reading), dtype=float).reshape(len(body), len(across))
    origins = _labels(grid, [(row.at(side), row.number, side) for row in body], names, reading)
    ends = _labels(grid, [(header.at(i), header.number, i) for i in across], names, reading)
    matrix = pd.DataFrame(numbers, index=pd.Index(origins, dtype=object), columns=pd.Index(ends, dtype=object))
    return matrix.loc[~matrix.index.duplicated(), ~matrix.columns.duplicated()]


def _header(grid: Grid, names: Collection[str]) -> Row:
    def known(row: Row) -> int:
        return sum(values.fold(values.text(cell)) in names for cell in row.cells[1:] if cell != "")

    top = grid.rows[:HEADER_DEPTH]
    widest = max(len(row.cells) - row.cells.count("") for row in top)
    wide = [row for row in top if len(row.cells) - row.cells.count("") >= min(2, widest - 1)]
    return next((row for row in wide if known(row)), wide[0])


def _first_filled(row: Row) -> int:
    return next(i for i, cell in enumerate(row.cells) if cell != "")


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
    filled = ~np.isnan(square)
    if np.triu(filled, 1).any() != np.tril(filled, -1).any():
        square = np.where(filled, square, square.T)
        reading.note(f"Sheet {name} holds one triangle, so each value is used in both directions.")
    np.fill_diagonal(square, np.nan_to_num(square.diagonal()))
    return pd.DataFrame(square, index=pd.Index(places, dtype=object), columns=pd.Index(places, dtype=object))
