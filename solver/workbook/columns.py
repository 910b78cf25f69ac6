"""Reads a column of cells as typed values, and collects every fault and assumption on the way."""

import contextlib
import datetime
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from solver.words import amount, listing
from solver.workbook import values
from solver.workbook.grid import ERROR_CELLS, UNSAVED_FORMULA
from solver.workbook.headers import nearest
from solver.workbook.schema import NUMERIC, Column, Kind
from solver.workbook.units import MULTIPLIERS, UNITS, Converter
from solver.workbook.values import Unreadable

MOST_FAULTS = 200
LARGEST_FRACTION = 3  # A share above 300% was more likely meant as a percentage.


@dataclass
class Reading:
    """What is known, assumed and wrong so far in one workbook."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    names: dict[str, dict[str, str]] = field(default_factory=dict)  # For each sheet: folded name -> its spelling.
    repeating: set[str] = field(default_factory=set)  # The sheets in which a repeated name is numbered.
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
    time_style: str = ""  # Likewise; see `values.time_style`.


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
    if cell == "" or (cell == "-" and (column.may_be_empty or not column.required)):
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
        return _time_parser(column, source, reading)
    if column.name in ("latitude", "longitude"):
        return lambda cell: _in_range(column, values.degrees(cell))
    if column.kind in NUMERIC:
        return _number_parser(column, source, reading)
    if column.kind is Kind.YES_NO:
        return values.yes_no
    if column.kind is Kind.CHOICE or column.refers_to in reading.names:
        return _name_parser(column, reading)
    return values.text


def _time_parser(column: Column, source: Cells, reading: Reading) -> Callable[[Any], float]:
    unit = UNITS.get(source.unit.casefold())
    scale = unit.size if unit and unit.measures == "time" else 0.0
    style = "minutes" if scale or source.time_style == "minutes" else values.time_style(set(source.cells))

    def parse(cell: Any) -> float:
        minutes = values.time_of_day(cell, style or source.time_style)
        if minutes and re.fullmatch(r"[\d.]+", values.text(cell)) and minutes == float(values.text(cell)):
            if not scale and source.time_style != "minutes":
                reading.note(
                    f"{source.title}: plain numbers are read as minutes after midnight, so 800 would be 13:20."
                )
            minutes *= scale or 1
        return _in_range(column, minutes)

    return parse


def _number_parser(column: Column, source: Cells, reading: Reading) -> Callable[[Any], float]:
    mark = _decimal_mark(source, reading)
    if MULTIPLIERS.search(source.unit.casefold()):
        reading.faults.append(
            f'{source.title}: the unit is "{source.unit}". Write the numbers out in full, for one unit.'
        )
    percent = _percent_scale(source, mark, reading) if "%" in source.unit and column.kind is Kind.SHARE else None

    def parse(cell: Any) -> float:
        if column.unit == "time" and (minutes := _duration(cell, source.unit)) is not None:
            return _in_range(column, minutes)
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise Unreadable("Format the cell as a number, not as a date or time.")
        value, unit = values.number(cell, mark)
        if "%" in (unit or source.unit):
            if column.kind is not Kind.SHARE:
                raise Unreadable("Write a plain number, not a percentage.")
            return _in_range(column, value / (100 if unit else percent or 100))
        if column.kind is Kind.SHARE and abs(value) > LARGEST_FRACTION:
            reading.note(f"{source.title}: plain numbers are read as fractions, so 20 is 2,000%. For 20%, write 20%.")
        return _in_range(column, value * _conversion(column, unit, source, reading) if unit or source.unit else value)

    return parse


def _duration(cell: Any, stated: str) -> float | None:
    """Minutes, from a cell that is written like a clock time."""
    minutes = None if isinstance(cell, float | int) else values.clock_minutes(cell)
    size = UNITS[stated].size if stated in UNITS else 60
    if minutes and (size < 1 or (size == 1 and minutes >= 60)):
        raise Unreadable("That can be read two ways, with or without hours. Write a plain number.")
    return minutes


def _conversion(column: Column, own_unit: str, source: Cells, reading: Reading) -> float:
    """By the cell's own unit, else by its header's. A unit that is not applied is pointed out."""
    for stated in filter(None, (own_unit, source.unit)):
        factor, base, unused = reading.units.factor(column.unit, stated)
        if any(word not in column.name.split("_") and (column.unit or word in UNITS) for word in unused):
            reading.note(f'{source.title}: "{stated}" cannot be converted here. Check that the numbers suit the rest.')
        if factor != 1:
            reading.note(f"{source.title}: converted from {stated} to {base}.")
        if base:
            return factor
    return 1.0


def _percent_scale(source: Cells, mark: str, reading: Reading) -> float:
    """Under a header that says %, cells that Excel formats as percentages already hold fractions."""
    largest = 0.0
    for cell in set(source.cells):
        with contextlib.suppress(Unreadable):
            value, unit = values.number(cell, mark)
            largest = largest if unit else max(largest, abs(value))
    if 1 < largest <= LARGEST_FRACTION:
        reading.faults.append(
            f"{source.title}: {largest:g} can be read two ways, as {largest:g}% or as {largest:.0%}. "
            "Take the % out of the header, and write it in each cell."
        )
    elif 0 < largest <= 1:
        reading.note(f"{source.title}: read as fractions, so 0.2 is 20%.")
    return 1 if largest <= 1 else 100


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
