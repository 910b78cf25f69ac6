"""Tells a table's data from its totals and remarks."""

import re
from collections.abc import Sequence
from typing import Any

from solver.workbook import values
from solver.workbook.grid import Row
from solver.workbook.layout import Located
from solver.workbook.schema import NUMERIC

_TOTAL = re.compile(r"((grand |sub-? ?)?totals?\b|sum\b|(ยอด)?รวม(ทั้งหมด|ทั้งสิ้น)?)(.*)", re.I)
_REMARK = re.compile(r"(notes?|source|remarks?|หมายเหตุ|ที่มา)\s*:|\*\s", re.I)


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


def data_rows(located: Located, notes: list[str]) -> list[Row]:
    """The rows under the header, without repeats of the header, totals, and remarks at the foot."""
    positions = sorted(header.position for header in located.headers.values())
    kept: list[Row] = []
    section = 0  # Where the rows since the last total begin.
    for row in located.grid.rows:
        if row.number <= located.header.number or row.cells == located.header.cells:
            continue
        first = next((cell for cell in map(row.at, positions) if cell != ""), "")
        if is_total(first):
            if _sums_up(located, row, first, (kept, kept[section:])):
                notes.append(f"Sheet {located.grid.name}, row {row.number}: left out as a total.")
                section = len(kept)
                continue
            notes.append(f'Sheet {located.grid.name}, row {row.number}: "{first}" is read as a name, not as a total.')
        if first != "":
            kept.append(row)
    while len(kept) > 1 and _is_remark(located, kept[-1], kept[-2]):
        notes.append(f"Sheet {located.grid.name}, row {kept.pop().number}: left out as a remark.")
    return kept


def _sums_up(located: Located, row: Row, name: str, above: Sequence[list[Row]]) -> bool:
    """A customer may well be called Total; its row is complete, and has a place."""
    columns = [(c, row.at(h.position), h.position) for c in located.sheet.columns if (h := located.headers.get(c.name))]
    places = [row.at(h.position) for key in ("latitude", "x", "coordinates") if (h := located.headers.get(key))]
    if any(cell == "" for column, cell, _ in columns if column.required and not column.may_be_empty):
        return True
    if places:
        return all(cell == "" for cell in places)
    bare = not _TOTAL.sub(r"\5", name).strip(" :") and not located.sheet.columns[0].refers_to
    return bare or any(_is_sum(rows, cell, at) for c, cell, at in columns if c.kind in NUMERIC for rows in above)


def _is_sum(rows: list[Row], cell: Any, position: int) -> bool:
    for mark in ".,":
        try:
            total, *parts = (values.number(c or 0, mark)[0] for c in (cell, *(row.at(position) for row in rows)))
        except values.Unreadable:
            return False
        if total and abs(sum(parts) - total) <= 1e-6 * abs(total) + 0.01 * len(parts):
            return True
    return False


def _is_remark(located: Located, row: Row, before: Row) -> bool:
    first, *others = (cell for cell in row.cells if cell != "")
    needed = sum(column.required and not column.may_be_empty for column in located.sheet.columns)
    apart = row.number > before.number + 1 and (needed > 1 or "latitude" in located.headers)
    return not others and (apart or bool(_REMARK.match(str(first))))
