"""How a planner declares its sheets. The reader, templates, editors and reference all follow from this."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Any


class Kind(Enum):
    NAME = "a name"
    TEXT = "text"
    NUMBER = "a number"
    WHOLE = "a whole number"
    SHARE = "a share, such as 0.2 or 20%"
    TIME = "a time, such as 08:30"
    YES_NO = "yes or no"
    CHOICE = "one of a list"


NUMERIC = (Kind.NUMBER, Kind.WHOLE, Kind.SHARE, Kind.TIME)


@dataclass(frozen=True)
class Column:
    name: str
    help: str
    kind: Kind = Kind.NUMBER
    required: bool = True
    default: Any = None
    also: str = ""  # Other headers for it, separated by commas.
    unit: str = ""  # What it measures, for converting stated units: "weight", "weight/area", "weight|volume".
    least: float = 0.0
    most: float = 1e13
    positive: bool = False
    refers_to: str = ""  # The sheet in which the name must stand, in the first column.
    choices: tuple[str, ...] = ()  # The values of a CHOICE, or words allowed beside the names referred to.
    may_be_empty: bool = False  # The header is required, but not a value in every row.

    def optional(self, default: Any = None) -> "Column":
        return replace(self, required=False, default=default)


@dataclass(frozen=True)
class Sheet:
    name: str
    help: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # The columns whose names together are unique.
    required: bool = True
    also: str = ""
    most_rows: int = 600_000
    repeats: bool = False  # A repeated name is a further row, `C5 (2)`, and no fault.
    grids: tuple[str, ...] = ()  # Columns that may each come as a grid of the two key columns.
    carried: tuple[str, ...] = ()  # Columns that may be written in a group's first row only.
    windows: tuple[str, str] | None = None  # The columns of a time window, which may run over midnight.

    @property
    def placed(self) -> bool:
        return LATITUDE in self.columns

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


@dataclass(frozen=True)
class Schema:
    name: str
    lead: str  # The sheet that tells which planner a workbook is for; its rows are the items to plan.
    sheets: tuple[Sheet, ...]
    settings: tuple[Column, ...]
    plan: Sheet
    trips: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())  # The sheets that journeys start from and end at.
    grids: tuple[str, ...] = ()  # Which of Distances and Durations it uses.
    base_units: tuple[tuple[str, str], ...] = ()  # Units that its formulas assume, such as ("weight", "t").

    def sheet(self, name: str) -> Sheet:
        return next(sheet for sheet in self.all_sheets if sheet.name == name)

    @property
    def all_sheets(self) -> tuple[Sheet, ...]:
        current = replace(
            self.plan, name="Current", help="Today's practice, to compare with.", required=False, also="today, ปัจจุบัน"
        )
        return (*self.sheets, current)


def name_column(name: str, help: str, also: str = "") -> Column:
    return Column(name, help, Kind.NAME, also=f"{also}, {name} name, {name} id, {name} code, name, id, code, ชื่อ, รหัส")


def reference(name: str, sheet: str, help: str, also: str = "") -> Column:
    return Column(name, help, Kind.NAME, refers_to=sheet, also=f"{also}, {name} name, {name} id")


def overrides(columns: tuple[Column, ...], *but: str) -> tuple[Column, ...]:
    """The same columns for a sheet of exceptions, where an empty cell keeps the general value."""
    return tuple(column.optional() for column in columns if column.name not in but)


LATITUDE = Column("latitude", "Degrees north.", also="lat, ละติจูด, ละติจุด, ลัตติจูด, ละติจู๊ด", least=-90, most=90).optional()
PLACE = (
    LATITUDE,
    Column(
        "longitude", "Degrees east.", also="lon, lng, long, ลองจิจูด, ลองติจูด, ลองจิจุด, ลองติจุด", least=-180, most=360
    ).optional(),
    Column("x", "With y, a flat position in place of latitude and longitude.", also="x coord", least=-1e9).optional(),
    Column("y", "With x, a flat position in place of latitude and longitude.", also="y coord", least=-1e9).optional(),
)
# Not part of any table: the reader splits it into latitude and longitude.
COORDINATES = Column(
    "coordinates",
    "Latitude and longitude in one cell.",
    Kind.TEXT,
    required=False,
    also="lat lng, lat lon, lat long, latitude longitude, gps, coords, location, position, พิกัด, ละติจูด ลองจิจูด",
)

SETTINGS = Sheet(
    "Settings",
    "Values that hold for the whole workbook.",
    (
        Column("setting", "Its name.", Kind.TEXT, also="name, parameter, key, การตั้งค่า"),
        Column("value", "Its value.", Kind.TEXT, also="ค่า", may_be_empty=True),
    ),
    key=("setting",),
    required=False,
    also="parameters, config, ตั้งค่า, การตั้งค่า",
)
COMMON_SETTINGS = (
    Column("title", "The title of reports.", Kind.TEXT).optional(""),
    Column("currency", "A label for money; nothing is converted.", Kind.TEXT, also="สกุลเงิน").optional(""),
    Column("area_unit", "A label for areas.", Kind.TEXT).optional(""),
    Column("load_unit", "A label for loads.", Kind.TEXT).optional(""),
    Column("road_factor", "Road kilometres per great-circle kilometre.", positive=True).optional(1.3),
    Column("speed", "km/h, for travel times where there is no Durations sheet.", unit="speed", positive=True).optional(
        50.0
    ),
    Column("distance_source", "Where the Distances sheet came from, for reports.", Kind.TEXT).optional(""),
    Column(
        "decimal_mark", "Settles numbers kept as text, such as 1,250.", Kind.CHOICE, choices=("point", "comma")
    ).optional(),
)
GRID_NAMES = {
    "Distances": "distance, distance matrix, km, ระยะทาง",
    "Durations": "duration, duration matrix, travel times, ระยะเวลา",
}
