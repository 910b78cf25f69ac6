"""Finds which grid is which sheet, where its header is, and which rows are data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from solver.errors import InputError
from solver.words import listing
from solver.workbook import values
from solver.workbook.grid import Grid, Row
from solver.workbook.headers import Header, match_columns, nearest, readings, spellings, squeeze
from solver.workbook.schema import COORDINATES, GRID_NAMES, NUMERIC, SETTINGS, Column, Schema, Sheet

HEADER_DEPTH = 30  # How many filled rows may stand above a header.


@dataclass
class Located:
    """A sheet as it lies in a grid."""

    sheet: Sheet
    grid: Grid
    header: Row
    matches: dict[str, list[Header]]
    headers: dict[str, Header] = field(init=False)

    def __post_init__(self) -> None:
        self.headers = {name: found[0] for name, found in self.matches.items()}

    @property
    def missing(self) -> list[Column]:
        return [column for column in self.sheet.columns if column.required and column.name not in self.headers]

    @property
    def spare(self) -> list[str]:
        """The headers that no column claims."""
        used = {header.position for header in self.headers.values()}
        return [values.text(cell) for i, cell in enumerate(self.header.cells) if cell != "" and i not in used]

    @property
    def fit(self) -> float:
        """How surely the columns alone mark the grid as this sheet; 0 if they do not."""
        own = sum(1.0 if header.rank == 0 else 0.6 for header in self.headers.values())
        return 0.0 if self.missing or len(self.headers) < 2 else own


def is_named(grid: Grid, name: str, also: str = "") -> bool:
    names = spellings(name, f"{name.removesuffix('s')}, {also}")
    return any(reading in names for reading, _ in readings(grid.name))


def name_rank(grid: Grid, name: str, also: str = "") -> int:
    """Higher for a closer name: `Customers` before `Customers (old)`, and that before `Clients`. 0 is no match."""
    return (squeeze(grid.name) == squeeze(name)) + is_named(grid, name) + is_named(grid, name, also)


def locate(grid: Grid, sheet: Sheet, mapping: Mapping[str, str]) -> Located:
    """Take as the header the row that names the most columns; of a two-row header, the lower."""
    columns = (*sheet.columns, COORDINATES) if sheet.placed else sheet.columns
    chosen = {c.name: mapping[f"{sheet.name}.{c.name}"] for c in columns if f"{sheet.name}.{c.name}" in mapping}
    best = Located(sheet, grid, next((row for row in grid.rows if len(set(row.cells) - {""}) > 1), Row(0, [])), {})
    for row in grid.rows[:HEADER_DEPTH]:
        cells = row.cells[:300]
        mapped = _mapped_headers(cells, chosen)
        for header in mapped.values():
            cells[header[0].position] = ""
        matches = match_columns(cells, [c for c in columns if c.name not in chosen]) | mapped
        if len(matches) > len(best.matches):
            best = Located(sheet, grid, row, matches)
    return best


def _mapped_headers(cells: list[object], chosen: Mapping[str, str]) -> dict[str, list[Header]]:
    texts = [values.text(cell) for cell in cells] if chosen else []
    return {
        column: [Header(position, text, next((unit for _, unit in readings(text) if unit), ""))]
        for column, wanted in chosen.items()
        for position, text in enumerate(texts)
        if text and squeeze(text) == squeeze(wanted)
    }


def assign(grids: Sequence[Grid], schema: Schema, mapping: Mapping[str, str]) -> dict[str, Located]:
    """Give each sheet its grid: as mapped, else by name, else by its columns."""
    reserved = {name: GRID_NAMES.get(name, "") for name in grid_sheets(schema)} | {"Plan": ""}
    free = [grid for grid in grids if grid.rows and not any(is_named(grid, *names) for names in reserved.items())]
    sheets = (*schema.all_sheets, SETTINGS)
    offers = []
    for order, sheet in enumerate(sheets):
        for index, grid in enumerate(free):
            if sheet.name in mapping and squeeze(mapping[sheet.name]) != squeeze(grid.name):
                continue
            located = locate(grid, sheet, mapping)
            named = 4 * (sheet.name in mapping) + name_rank(grid, sheet.name, sheet.also)
            has_grids = any(is_named(other, name) for other in grids for name in sheet.grids)
            if named or (_known_by_columns(located) and not has_grids):
                offers.append((-named, -located.fit, order, index, located))
    found: dict[str, Located] = {}
    for *_, located in sorted(offers, key=lambda offer: offer[:4]):
        if located.sheet.name not in found and all(located.grid is not other.grid for other in found.values()):
            found[located.sheet.name] = located
    return found


def _known_by_columns(located: Located) -> bool:
    sheet = located.sheet
    if sheet.name == "Current" or not located.fit:
        return False  # Any old list of assignments would pass for today's practice.
    placed = not sheet.placed or {"latitude", "x", "coordinates"} & set(located.headers)
    return bool(placed or located.headers[sheet.key[0]].rank == 0) and len(located.headers) > len(sheet.key)


def grid_sheets(schema: Schema) -> list[str]:
    return [*schema.grids, *(name.title() for sheet in schema.sheets for name in sheet.grids)]


def recognise(grids: Sequence[Grid], schemas: Sequence[Schema], mapping: Mapping[str, str]) -> Schema:
    """Tell which planner a workbook is for."""

    def evidence(schema: Schema) -> tuple[bool, float]:
        lead = schema.sheet(schema.lead)
        found = assign(grids, schema, mapping)
        named = schema.lead in mapping or any(is_named(grid, lead.name) for grid in grids)
        return named, sum(located.fit + 1 for name, located in found.items() if name not in ("Settings", "Current"))

    scores = [evidence(schema) for schema in schemas]
    if not any(max(scores)):
        leads = listing((schema.lead for schema in schemas), "or")
        found = listing(grid.name for grid in grids)
        raise InputError(f"No sheet here is one that a planner reads (found: {found}). Name the main sheet {leads}.")
    return schemas[scores.index(max(scores))]


def guess_columns(located: Located, wanted: Sequence[Column]) -> dict[str, str]:
    """The likeliest spare header for each column: by its spelling, else the first with the right kind of cells."""
    first = next((row for row in located.grid.rows if row.number > located.header.number), Row(0, []))
    cells = {values.text(header): first.at(i) for i, header in enumerate(located.header.cells)}
    free, guesses = located.spare, {}
    for cutoff in (0.6, 0.0):
        for column in (column for column in wanted if column.name not in guesses):
            fitting = [h for h in free if values.text(cells[h]).lstrip("-")[:1].isdigit() == (column.kind in NUMERIC)]
            guess = nearest(column.name, free, cutoff) if cutoff else next(iter(fitting), None)
            if guess:
                guesses[column.name] = guess
                free.remove(guess)
    return guesses


def check_mapping(grids: Sequence[Grid], schema: Schema, mapping: Mapping[str, str]) -> None:
    sheets = (*schema.all_sheets, SETTINGS)
    targets = [sheet.name for sheet in sheets]
    targets += [f"{s.name}.{c.name}" for s in sheets for c in ((*s.columns, COORDINATES) if s.placed else s.columns)]
    for target, source in mapping.items():
        if target not in targets:
            raise InputError(
                f'The mapping names "{target}", which is no sheet or column. Try {nearest(target, targets)}.'
            )
        options = [values.text(cell) for grid in grids for row in grid.rows[:HEADER_DEPTH] for cell in row.cells[:300]]
        options = options if "." in target else [grid.name for grid in grids]
        if source and squeeze(source) not in map(squeeze, options):
            raise InputError(
                f'The mapping reads {target} from "{source}", which is not in the file. Check its spelling.'
            )
