"""Recognises headers and sheet names however they are spelt."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from solver.workbook import values
from solver.workbook.schema import Column
from solver.workbook.units import UNITS, is_unit, words_of


class Header(NamedTuple):
    position: int
    text: str
    unit: str = ""
    rank: int = 0  # 0 for the column's own name; later synonyms rank higher.


Fit = tuple[int, int, str, Header]  # Its rank among synonyms and among readings, the column, and the header.


@functools.lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    """Drop case, spaces and punctuation. Thai vowel marks count as letters."""
    return "".join(c for c in unicodedata.normalize("NFKC", text).casefold() if unicodedata.category(c)[0] in "LNM")


@functools.cache
def spellings(name: str, also: str = "") -> tuple[str, ...]:
    return tuple(dict.fromkeys(squeeze(word) for word in (name, *also.split(",")) if squeeze(word)))


def readings(text: str) -> list[tuple[str, str]]:
    """The ways to split a header into a name and a unit: `Demand (kg)`, `demand_kg`, `Price per kg`."""
    rate = re.search(r"(\bper\b|ต่อ|/).*", text.replace("_", " "), re.I)
    own_unit = text if is_unit(text) else rate[0] if rate and is_unit(rate[0]) else ""
    found = [(squeeze(text), own_unit)] if "%" not in text else []
    bracketed = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]][\s*:]*", text)
    if bracketed:
        found += [(squeeze(bracketed[1]), bracketed[2]), (squeeze(bracketed[2]), "")]
    for gap in re.finditer(r"[\s_,]+|(?=[/%])", text[:80]):
        unit = text[gap.end() :].replace("_", " ").removeprefix("in ")
        if unit == "%" or is_unit(unit):
            found.append((squeeze(text[: gap.start()]), unit))
    return found


def match_columns(cells: Sequence[Any], columns: Iterable[Column]) -> dict[str, list[Header]]:
    """For each column, the headers that fit it best; more than one is a fault. No header serves two columns."""
    names = [(spelling, rank, c.name) for c in columns for rank, spelling in enumerate(spellings(c.name, c.also))]
    fits = []
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and cell:
            for order, (name, unit) in enumerate(readings(values.text(cell))):
                header = Header(position, values.text(cell), unit)
                fits += [(rank, order, column, header) for spelling, rank, column in names if spelling == name]
    matched: dict[str, list[Header]] = {}
    taken = set()
    for rank, _, column, header in sorted(_volumes_apart(fits, {name for *_, name in names})):
        if header.position not in taken and (column not in matched or matched[column][0].rank == rank):
            matched.setdefault(column, []).append(header._replace(rank=rank))
            taken.add(header.position)
    return matched


def _volumes_apart(fits: list[Fit], columns: set[str]) -> list[Fit]:
    """Beside `Capacity (kg)`, `Capacity (m3)` is the volume."""

    def is_volume(header: Header) -> bool:
        return any(word in UNITS and UNITS[word].measures == "volume" for word in words_of(header.unit)[0])

    weighed = {column for _, _, column, header in fits if not is_volume(header) and "volume" in columns}
    return [
        (r + 1, o, "volume", h) if c in weighed - {"volume"} and is_volume(h) else (r, o, c, h) for r, o, c, h in fits
    ]


def nearest(text: str, options: Iterable[str], cutoff: float = 0.0) -> str | None:
    by_form = {squeeze(option): option for option in options}
    close = difflib.get_close_matches(squeeze(text[:100]), by_form, n=1, cutoff=cutoff)
    return by_form[close[0]] if close else None


def likely_column(text: str, columns: Iterable[Column]) -> str | None:
    """The column or setting that a header misspells, if any."""
    owners = {spelling: c.name for c in reversed(list(columns)) for spelling in spellings(c.name, c.also)}
    close = (nearest(name, owners, cutoff=0.78) for name, _ in readings(text))
    return next((owners[spelling] for spelling in close if spelling), None)
