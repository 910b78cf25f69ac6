"""A sheet as it was found: cells with their positions, and no meaning yet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

UNSAVED_FORMULA = "#NO SAVED VALUE"
ERROR_CELLS = frozenset(
    {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", UNSAVED_FORMULA}
)


class Row(NamedTuple):
    number: int  # As the spreadsheet shows it, from 1.
    cells: list[Any]

    def at(self, position: int) -> Any:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass
class Grid:
    """Only rows that hold something are kept. An empty cell is the empty string."""

    name: str
    rows: list[Row]
    decimal_mark: str = ""  # What the file's format implies, if anything.

    @classmethod
    def of(cls, name: str, rows: Iterable[Sequence[Any]], decimal_mark: str = "") -> "Grid":
        tidied = (Row(number, [_tidy(cell) for cell in cells]) for number, cells in enumerate(rows, 1) if cells)
        return cls(name, [row for row in tidied if row.cells.count("") < len(row.cells)], decimal_mark)

    @classmethod
    def of_frame(cls, name: str, table: Any) -> "Grid":
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        return cls.of(name, [list(table.columns), *cells], decimal_mark=".")

    def place(self, row: int, position: int) -> str:
        return f"Sheet {self.name}, cell {column_letters(position)}{row}"


def _tidy(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip(" \t\r\n\xa0\u200b\ufeff\u3000")
    return "" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else cell


def column_letters(position: int) -> str:
    more, letter = divmod(position, 26)
    return (column_letters(more - 1) if more else "") + chr(ord("A") + letter)


def column_position(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
