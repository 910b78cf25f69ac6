"""Workbook formats as grids.

Calamine reads fast, but it shows error cells and unsaved formulas as empty, and it allocates the whole rectangle
round a stray cell. So the XML is scanned for those first.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from solver.errors import InputError
from solver.workbook.grid import UNSAVED_FORMULA, Grid, Row, column_position

MOST_CELLS = 4_000_000
MOST_ROWS = 600_000
MOST_SHARED_TEXT = 100 * 2**20
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_ERROR = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)".*?v>(#[^<]*)', re.S)
_UNSAVED = re.compile(
    rb'<(?:\w+:)?c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</(?:\w+:)?f>)'
    rb"\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
Span = tuple[tuple[int, int], tuple[int, int]]


@dataclass
class _Survey:
    cells: int = 0
    height: int = 0
    width: int = 0
    broken: dict[tuple[int, int], str] = field(default_factory=dict)

    @property
    def scattered(self) -> bool:
        return self.height * self.width > max(500_000, 4 * self.cells)


def check_cell_count(name: str, cells: int, rows: int = 0) -> None:
    if cells > MOST_CELLS or rows > 2 * MOST_ROWS:
        raise InputError(
            f"{name} is over the limit of {MOST_CELLS:,} cells or {MOST_ROWS:,} rows. The limits for a plan are "
            "10,000 customers or products, 50,000 farms and 20,000 sites; split the data."
        )


def read_xlsx(content: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    if any(m.file_size > MOST_SHARED_TEXT and "worksheets/" not in m.filename for m in archive.infolist()):
        raise InputError(
            "The workbook holds more than the limit of 100 MB of text. Remove what the plan does not need."
        )
    parts = _sheet_parts(archive)
    check_cell_count("The workbook", sum(_count(archive, part, b"c>") for part in parts.values()))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for name, part in parts.items():
        survey = _survey(archive, part)
        grid = _read_scattered(content, name) if survey.scattered else _read_dense(workbook, name)
        _put(grid, survey.broken)
        grids.append(grid)
    return grids


def read_ods(content: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    check_cell_count("The workbook", _count(archive, "content.xml", b"office:value-type="))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [_read_dense(workbook, name) for name in workbook.sheet_names]


def read_xls(content: bytes) -> list[Grid]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [_read_dense(workbook, name) for name in workbook.sheet_names]


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name, and its file in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets.get(next(value for key, value in sheet.items() if key.endswith("}id")))
        if target:
            parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else "xl/" + target
    return parts


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part's XML in pieces that end between rows."""
    rest = b""
    with archive.open(part) as stream:
        while piece := stream.read(2**22):
            head, end, rest = (rest[-(2**22) :] + piece).rpartition(b"row>")
            yield head + end
    yield rest


def _count(archive: zipfile.ZipFile, part: str, mark: bytes) -> int:
    total = 0
    for chunk in _chunks(archive, part):
        total += chunk.count(mark)
        check_cell_count("The workbook", total)
    return total


def _survey(archive: zipfile.ZipFile, part: str) -> _Survey:
    survey = _Survey()
    for chunk in _chunks(archive, part):
        filled = _FILLED.findall(chunk) if b"c>" in chunk else []
        if not filled:
            continue
        survey.cells += len(filled)
        survey.height = max(survey.height, int(filled[-1][1]))
        survey.width = max(survey.width, *(column_position(c.decode()) + 1 for c in {c for c, _ in filled}))
        errors = _ERROR.findall(chunk) if b't="e"' in chunk else []
        unsaved = _UNSAVED.findall(chunk) if re.search(rb"[<:]f[ >]", chunk) else []
        for letters, row, text in [*errors, *((*cell, UNSAVED_FORMULA.encode()) for cell in unsaved)]:
            survey.broken[int(row) - 1, column_position(letters.decode())] = text.decode()
    return survey


def _read_dense(workbook: CalamineWorkbook, name: str) -> Grid:
    sheet = workbook.get_sheet_by_name(name)
    grid = Grid.of(name, sheet.to_python(skip_empty_area=False))
    _unmerge(grid, sheet.merged_cell_ranges or [])
    return grid


def _read_scattered(content: bytes, name: str) -> Grid:
    import openpyxl

    sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)[name]
    sheet.reset_dimensions()
    return Grid.of(name, sheet.iter_rows(values_only=True))


def _unmerge(grid: Grid, spans: Iterable[Span]) -> None:
    """A cell merged downwards holds for each of its rows. One merged sideways is a title, and stays single."""
    rows = {row.number - 1: row for row in grid.rows}
    for (top, left), (bottom, right) in spans:
        value = rows[top].at(left) if top in rows else ""
        across = range(left, right + 1) if isinstance(value, float) else [left]
        for row in (rows[number] for number in range(top, min(bottom, grid.rows[-1].number) + 1) if number in rows):
            for position in across:
                _set(row, position, value)


def _put(grid: Grid, cells: dict[tuple[int, int], Any]) -> None:
    rows = {row.number: row for row in grid.rows}
    for (index, position), value in cells.items():
        _set(rows.setdefault(index + 1, Row(index + 1, [])), position, value)
    grid.rows = [rows[number] for number in sorted(rows)]


def _set(row: Row, position: int, value: Any) -> None:
    row.cells.extend([""] * (position + 1 - len(row.cells)))
    row.cells[position] = value
