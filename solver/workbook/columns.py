"""Reads a column of cells as typed values, and collects every fault and assumption on the way."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from solver.words import amount, listing
from solver.workbook import values
from solver.workbook.grid import ERROR_CELLS, UNSAVED_FORMULA
from solver.workbook.headers import nearest
from solver.workbook.schema import NUMERIC, Column, Kind
from solver.workbook.units import MULTIPLIERS, Converter
from solver.workbook.values import Unreadable

MOST_FAULTS = 200


@dataclass
class Reading:
    """What is known, assumed and wrong so far in one workbook."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    names: dict[str, dict[str, str]] = field(default_factory=dict)  # For each sheet: folded name -> its spelling.
    units: Converter = field(default_factory=Converter)
    decimal_mark: str = ""  # As the workbook's settings give it.

    def note(self, sentence: str) -> None:
        if sentence not in self.notes[-50:]:
            self.notes.append(sentence)


@dataclass
class Cells:
    """A column's cells, and where they stand."""

    cells: Sequence[Any]
    place: Callable[[int], str]  # Names the cell at an index.
    title: str  # Names the column.
    unit: str = ""  # As its header states it.
    decimal_mark: str = ""  # As the rest of its sheet shows it.


def read_column(column: Column, source: Cells, reading: Reading) -> list[Any]:
    """One value for each cell: the default for an empty one, and None for a faulty one."""
    parse = _parser(column, source, reading)
    known: dict[Any, Any] = {}
    result = []
    for index, cell in enumerate(source.cells):
        try:
            key = (cell.__class__, cell)
            if key not in known:
                known[key] = _read_cell(column, cell, parse)
            result.append(known[key])
        except Unreadable as advice:
            shown = "a formula with no saved value" if cell == UNSAVED_FORMULA else f'"{values.text(cell)[:60]}"'
            reading.faults.append(
                f"{source.place(index)}: {column.name} is {shown if cell != '' else 'empty'}. {advice}"
            )
            result.append(None)
    return result


def _read_cell(column: Column, cell: Any, parse: Callable[[Any], Any]) -> Any:
    if cell == "" or (cell == "-" and not column.required):
        if column.required and not column.may_be_empty:
            raise Unreadable(f"Fill in {column.kind.value}.")
        return column.default
    if cell == UNSAVED_FORMULA:
        raise Unreadable("Open the workbook in Excel and save it, so that the result is stored.")
    if cell in ERROR_CELLS:
        raise Unreadable(f"Mend the formula, or write {column.kind.value}.")
    return parse(cell)


def _parser(column: Column, source: Cells, reading: Reading) -> Callable[[Any], Any]:
    if column.kind is Kind.TIME:
        style = "minutes" if source.unit.casefold().startswith(("min", "นาที")) else values.time_style(set(source.cells))
        if not style and any(cell not in ("", "0", 0) for cell in source.cells):
            reading.note(f"{source.title}: read as minutes after midnight. For clock times, write them like 08:00.")
        return lambda cell: _in_range(column, values.time_of_day(cell, style))
    if column.name in ("latitude", "longitude"):
        return lambda cell: _in_range(column, values.degrees(cell))
    if column.kind in NUMERIC:
        return _number_parser(column, source, reading)
    if column.kind is Kind.YES_NO:
        return values.yes_no
    if column.kind is Kind.CHOICE or column.refers_to in reading.names:
        return _name_parser(column, reading)
    return values.text


def _number_parser(column: Column, source: Cells, reading: Reading) -> Callable[[Any], float]:
    mark = _decimal_mark(source, reading)
    if MULTIPLIERS.search(source.unit.casefold()):
        reading.faults.append(f'{source.title}: the header says "{source.unit}". Write the numbers out in full.')

    def parse(cell: Any) -> float:
        if column.unit == "time" and not isinstance(cell, float | int):
            minutes = values.clock_minutes(cell)
            if minutes is not None:
                return _in_range(column, minutes)
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise Unreadable("Format the cell as a number, not as a date or time.")
        value, unit = values.number(cell, mark)
        if "%" in (unit or source.unit):
            return _in_range(column, _share(column, value, unit, source, reading))
        for stated in (unit, source.unit) if column.unit else ():
            factor, base = reading.units.factor(column.unit, stated) if stated else (1, "")
            if base:
                if factor != 1:
                    reading.note(f"{source.title}: converted from {stated} to {base}.")
                return _in_range(column, value * factor)
        return _in_range(column, value)

    return parse


def _share(column: Column, value: float, unit: str, source: Cells, reading: Reading) -> float:
    if column.kind is not Kind.SHARE:
        raise Unreadable("Write a plain number, not a percentage.")
    # Under a header that says %, cells that Excel formats as percentages already hold fractions.
    if not unit and all(abs(cell) <= 1 for cell in source.cells if isinstance(cell, int | float)) and abs(value) <= 1:
        reading.note(f"{source.title}: read as fractions, so 0.2 is 20%.")
        return value
    return value / 100


def _decimal_mark(source: Cells, reading: Reading) -> str:
    texts = {cell for cell in source.cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    doubtful = next((cell for cell in texts if values.is_two_way(cell)), None)
    if doubtful is None:
        return ""
    marks = values.decimal_marks(texts)
    if len(marks) == 1:
        return marks.pop()
    mark = reading.decimal_mark or ("" if marks else source.decimal_mark)
    if mark and not reading.decimal_mark and (mark == "," or any("," in cell for cell in texts)):
        word = "point" if mark == "." else "comma"
        reading.note(f"{source.title}: its numbers can be read two ways; read with a decimal {word}, like the rest.")
    return mark


def _in_range(column: Column, value: float) -> float:
    if column.name == "latitude" and 90 < abs(value) <= 180:
        raise Unreadable("A latitude is at most 90, so latitude and longitude look swapped. Exchange them.")
    if column.positive and value <= 0:
        raise Unreadable("Write a number above 0.")
    if value < column.least:
        raise Unreadable(f"Write a number of at least {amount(column.least)}.")
    if value > column.most or math.isnan(value):
        hint = ", or a percentage such as 20%" if column.kind is Kind.SHARE else ""
        raise Unreadable(f"Write a number of at most {amount(column.most)}{hint}.")
    if column.kind is Kind.WHOLE and value % 1:
        raise Unreadable("Write a whole number.")
    return value


def _name_parser(column: Column, reading: Reading) -> Callable[[Any], str]:
    names = {values.fold(choice): choice for choice in column.choices} | reading.names.get(column.refers_to, {})

    def parse(cell: Any) -> str:
        name = names.get(values.fold(values.text(cell)))
        if name is not None:
            return name
        if not column.refers_to:
            raise Unreadable(f"Write {listing(column.choices, 'or')}.")
        close = nearest(values.text(cell), names.values(), 0.6) if len(reading.faults) < 20 else None
        hint = f'Write "{close}" if that is meant, or add it there.' if close else "Add it there, or correct the name."
        raise Unreadable(f"Sheet {column.refers_to} has no such name. {hint}")

    return parse
