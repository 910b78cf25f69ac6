"""Reads single cells as names, numbers, times and answers. Whatever can be read two ways is refused."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from solver.words import MINUTES_A_DAY
from solver.workbook.units import is_unit

YES = frozenset({"yes", "y", "true", "1", "x", "ใช่"})
NO = frozenset({"no", "n", "false", "0", "ไม่", "ไม่ใช่"})
_DIGITS = str.maketrans("๐๑๒๓๔๕๖๗๘๙０１２３４５６７８９．−–\xa0\u202f\u2009’", "01234567890123456789.--   '")
_NUMBER = re.compile(
    r"([-+]?)\s*([^\d\s.,+-]*)\s*([-+]?)([.,]?\d(?:[\d.,' ]*\d)?)(e[-+]?\d{1,3})?(?:\.-?)?\s*(.*)", re.I
)
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|\d\d?(?:[{other}]\d\d)+[{other}]\d{{3}})(?:[{mark}](\d+))?"
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,3})(?:([:.h])(\d\d)(?::(\d\d(?:\.\d+)?))?)?\s*(?:([ap])\.?m\.?|(น\.?|นาฬิกา))?", re.I)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")


class Unreadable(ValueError):
    """Says what would be right in place of a cell."""


def text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return unicodedata.normalize("NFC", " ".join(_CONTROL.sub("", str(cell)).split()))


def fold(name: str) -> str:
    """The form in which two spellings of one name are equal."""
    return re.sub(r"^(\d+)\.0+$", r"\1", name.casefold())


def yes_no(cell: Any) -> bool:
    word = text(cell).casefold()
    if word not in YES | NO:
        raise Unreadable("Write yes or no.")
    return word in YES


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that numbers kept as text give away."""
    marks = set()
    for cell in cells:
        match = _NUMBER.fullmatch(cell.translate(_DIGITS)) if isinstance(cell, str) else None
        if match:
            fitting = [mark for mark in ".," if _GROUPED[mark].fullmatch(match[4])]
            if len(fitting) == 1:
                marks.add(fitting[0])
            elif _TWO_WAYS.fullmatch(match[4]) and "," in match[4] and re.search("฿|บาท|baht|thb|[$£]", cell, re.I):
                marks.add(".")  # These currencies are written with commas between the thousands.
    return marks


def is_two_way(cell: Any) -> bool:
    match = _NUMBER.fullmatch(cell.translate(_DIGITS)) if isinstance(cell, str) else None
    return bool(match and _TWO_WAYS.fullmatch(match[4]))


def number(cell: Any, mark: str = "") -> tuple[float, str]:
    """A cell's number and the unit beside it. `mark` is the decimal mark, where something has settled it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value, unit = float(cell), ""
    else:
        value, unit = _number_in_text(str(cell).translate(_DIGITS).strip(), mark)
    if not math.isfinite(value):
        raise Unreadable("Write a number, such as 12.5.")
    return value, unit


def _number_in_text(cell: str, mark: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(cell)
    unit = f"{match[2]} {match[6]}".strip() if match else ""
    if not match or (unit not in ("", "%") and not is_unit(unit)) or (match[1] and match[3]):
        raise Unreadable("Write a number, such as 12.5.")
    digits = match[4]
    if _TWO_WAYS.fullmatch(digits) and not mark:
        whole, part = re.split("[.,]", digits)
        raise Unreadable(
            f"That can be read two ways, as {whole}{part} or as {whole} and {part} thousandths. Store it as a number, "
            "or add the setting decimal_mark with the value point or comma."
        )
    parts = _GROUPED[mark or "."].fullmatch(digits) or _GROUPED["," if mark != "," else "."].fullmatch(digits)
    if not parts:
        raise Unreadable("Write a number, such as 12.5.")
    whole = re.sub(r"\D", "", parts[1]) or "0"
    return float(f"{match[1]}{match[3]}{whole}.{parts[2] or 0}{match[5] or ''}"), unit


def degrees(cell: Any) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with or without a compass letter."""
    if not isinstance(cell, str):
        return number(cell)[0]
    pattern = r"""(-?[\d.,]+)\s*°?\s*(?:([\d.]+)\s*['′]\s*)?(?:([\d.]+)\s*(?:"|″|'')\s*)?([NSEW]?)"""
    match = re.fullmatch(pattern, cell.translate(_DIGITS).lstrip("+"), re.I)
    if not match:
        return number(cell, ".")[0]
    parts = [number(part.replace(",", "."), ".")[0] for part in match.groups("0")[:3]]
    sign = -1 if match[1].startswith("-") or match[4].upper() in ("S", "W") else 1
    return sign * (abs(parts[0]) + parts[1] / 60 + parts[2] / 3600)


def coordinate_pair(cell: Any) -> list[str]:
    pair = text(cell).strip("()[] ")
    for separator in (r"\s*;\s*", r",\s+", r"\s*[,/]\s*", r"(?<=[NS])\s*", r"\s+"):
        parts = re.split(separator, pair)
        if len(parts) == 2 and all(parts) and not re.fullmatch(r"-?\d+,\d+", pair):
            return parts
    raise Unreadable("Write the latitude, a comma and the longitude, such as 16.43, 102.83.")


def clock_minutes(cell: Any) -> float | None:
    """Minutes after midnight if the cell is plainly a clock time."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds(), 3) / 60
    if isinstance(cell, datetime.time):
        return cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6, 3) / 60
    if isinstance(cell, datetime.date):
        return _after_epoch(cell)
    match = _CLOCK.fullmatch(cell.translate(_DIGITS)) if isinstance(cell, str) else None
    if not match or not (match[2] in (":", "h") or match[5] or match[6]):
        return None
    hour, minute, second = int(match[1]), int(match[3] or 0), float(match[4] or 0)
    if minute > 59 or second >= 60 or (match[5] and hour > 12):
        raise Unreadable("Write a time, such as 08:30.")
    if match[5]:
        hour = hour % 12 + (12 if match[5].lower() == "p" else 0)
    return hour * 60 + minute + second / 60


def _after_epoch(cell: datetime.date) -> float:
    """Excel keeps a time of 24:00 or later as a moment in the first days of 1900."""
    if cell.year > 1900:
        raise Unreadable("Write the time of day without a date, such as 08:30.")
    days = max(0, (datetime.date(cell.year, cell.month, cell.day) - datetime.date(1899, 12, 31)).days)
    return days * MINUTES_A_DAY + (cell.hour * 60 + cell.minute if isinstance(cell, datetime.datetime) else 0)


def time_style(cells: Iterable[Any]) -> str:
    """What a column's plain cells show it to hold: `clock` times, `minutes`, or nothing that settles it."""
    style = ""
    for cell in cells:
        try:
            if clock_minutes(cell) is not None:
                return "clock"
            value, unit = number(cell, ".")
            style = "minutes" if value > 24 or unit else style
        except Unreadable:
            continue
    return style


def time_of_day(cell: Any, style: str) -> float:
    minutes = clock_minutes(cell)
    if minutes is not None:
        return minutes
    dotted = re.fullmatch(r"([01]?\d|2[0-4])\.([0-5]\d)", cell.translate(_DIGITS)) if isinstance(cell, str) else None
    if dotted and style == "clock":
        return int(dotted[1]) * 60 + int(dotted[2])
    try:
        value, unit = number(cell, "." if isinstance(cell, str) and "," not in cell else "")
    except Unreadable:
        raise Unreadable("Write a time, such as 08:30, or minutes after midnight.") from None
    if unit not in ("", "min", "mins", "minutes", "นาที"):
        raise Unreadable("Write a time, such as 08:30, or minutes after midnight.")
    like_hours = 0 < value <= 24 and (style == "clock" or (not style and (dotted or value % 1)))
    if not unit and (like_hours or re.fullmatch(r"0\d{3}", str(cell))):
        raise Unreadable(
            f"That can be read two ways, as a clock time or as minutes. Write it like 08:30, or as {text(value)} min."
        )
    return value
