"""Checks that every place can be found, by its coordinates or in the Distances sheet."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from solver.geo.distances import great_circle
from solver.words import listing
from solver.workbook.columns import Reading
from solver.workbook.layout import Located
from solver.workbook.schema import Schema

PAIRS = (("latitude", "longitude"), ("x", "y"))


def coordinate_columns(tables: Iterable[pd.DataFrame]) -> tuple[str, str]:
    """Latitude and longitude, unless only x and y are filled in."""
    placed = [table for table in tables if "latitude" in table]
    filled = [pair for pair in PAIRS if any(table[list(pair)].notna().to_numpy().any() for table in placed)]
    return filled[0] if filled else PAIRS[0]


def grid_names(names: Iterable[str], known: pd.Index) -> list[str]:
    """A second order, `C5 (2)`, is where the first is."""
    return [name if name in known else re.sub(r" \(\d+\)$", "", name) for name in names]


def check_coordinates(
    tables: dict[str, pd.DataFrame], found: dict[str, Located], needed: bool, reading: Reading
) -> None:
    placed = {name: table for name, table in tables.items() if name in found and found[name].sheet.placed}
    pair = coordinate_columns(placed.values())
    for name, table in placed.items():
        located = found[name]
        empty = table[list(pair)].isna()
        if needed and len(table) and not ({*pair} <= {*located.headers} or not empty.all(axis=None)):
            reading.faults.append(
                f"Sheet {located.grid.name} does not say where its places are, and addresses cannot be looked up. "
                f"Add the columns {pair[0]} and {pair[1]} (right-click a spot in an online map to copy them), or add a "
                "Distances sheet with the names down its first column and across its header."
            )
        elif needed:
            _name_empty_cells(empty, located, reading)
    if pair == PAIRS[0]:
        _note_strays({found[name].grid.name: table for name, table in placed.items()}, reading)


def _name_empty_cells(empty: pd.DataFrame, located: Located, reading: Reading) -> None:
    told = {fault.partition(": ")[0] for fault in reading.faults}
    for column in empty:
        header = located.headers.get(column) or located.headers.get("coordinates")
        for row in empty.index[empty[column]]:
            place = located.grid.place(row, header.position) if header else f"Sheet {located.grid.name}, row {row}"
            if place not in told:
                reading.faults.append(f"{place}: {column} is empty. Fill in a number.")


def _note_strays(tables: dict[str, pd.DataFrame], reading: Reading) -> None:
    spots = {name: table[["latitude", "longitude"]].dropna() for name, table in tables.items()}
    everything = np.vstack([np.empty((0, 2)), *(spot.to_numpy() for spot in spots.values())])
    if not len(everything):
        return
    middle = np.median(everything, axis=0)
    usual = np.median(great_circle(everything, middle))
    for name, spot in spots.items():
        at_zero = (spot == 0).all(axis=1).to_numpy()
        far = great_circle(spot.to_numpy(), middle) > max(300, 10 * usual)
        for rows, remark in (
            (at_zero, "is at 0, 0, in the Atlantic"),
            (far & ~at_zero, "is far from all other places"),
        ):
            if rows.any():
                reading.note(
                    f"Sheet {name}, row {listing(spot.index[rows])}: the place {remark}. "
                    "Check its coordinates, and that latitude and longitude are not swapped."
                )


def fit_roads(
    matrix: pd.DataFrame, name: str, schema: Schema, tables: dict[str, pd.DataFrame], reading: Reading
) -> pd.DataFrame:
    """The grid with the origins down its side; every place must be in it."""
    starts, ends = ([n for sheet in side if sheet in tables for n in tables[sheet].iloc[:, 0]] for side in schema.trips)
    matrix = min(matrix, matrix.T, key=lambda way: len({*starts} - {*way.index}) + len({*ends} - {*way.columns}))
    if len(schema.trips[0]) > 1 and (shared := [place for place, times in Counter(starts).items() if times > 1]):
        reading.note(
            f"Sheet {name}: {listing(shared)} is in both {listing(schema.trips[0])}, and is read as one place."
        )
    for names, known, where in ((starts, matrix.index, "first column"), (ends, matrix.columns, "header")):
        absent = [f'"{place}"' for place in dict.fromkeys(grid_names(names, known)) if place and place not in known]
        if absent:
            reading.faults.append(f"Sheet {name} lacks {listing(absent)} in its {where}. Add every place to the grid.")
            break
    return matrix
