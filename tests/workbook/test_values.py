import datetime
import math
import random

import pytest

from solver.workbook import headers, values
from solver.workbook.columns import Cells, Reading, read_column
from solver.workbook.schema import LATITUDE, Column, Kind

NUMBER, TIME, SHARE = Column("n", ""), Column("t", "", Kind.TIME), Column("s", "", Kind.SHARE)
WEIGHT, MINUTES = Column("w", "", unit="weight"), Column("m", "", unit="time")


def read(column, *cells, unit=""):
    reading = Reading()
    return read_column(column, Cells(cells, str, "column", unit), reading), reading


@pytest.mark.parametrize(
    ("column", "cells", "expected"),
    [
        (NUMBER, ["1,250.50", "2,000"], [1250.5, 2000]),
        (NUMBER, ["1.250,50", "2.000"], [1250.5, 2000]),
        (NUMBER, ["12,5", "1,250"], [12.5, 1.25]),
        (NUMBER, ["0.125", "1.250"], [0.125, 1.25]),
        (
            NUMBER,
            ["฿1,200", "1,200 บาท", "12 kg", "๑๒.๕", "1 250", "1'250.5", "1e3", "+7"],
            [1200, 1200, 12, 12.5, 1250, 1250.5, 1000, 7],
        ),
        (NUMBER, ["1,234,567", "12,34,567"], [1234567, 1234567]),
        (SHARE, ["25%", "12,5 %", 0.2], [0.25, 0.125, 0.2]),
        (WEIGHT, ["500 kg", "1.2 t"], [500, 1200]),
        (MINUTES, ["1.5 h", "00:15", datetime.time(0, 20), 5], [90, 15, 20, 5]),
        (
            TIME,
            ["08:30", "8.30 AM", "12:15 am", "1 PM", "8.30 น.", "8.30", "24:00", 510],
            [510, 510, 15, 780, 510, 510, 1440, 510],
        ),
        (
            TIME,
            [datetime.time(8, 30), datetime.timedelta(hours=26), datetime.datetime(1900, 1, 1, 2)],
            [510, 1560, 1560],
        ),
        (TIME, [8.5, "600"], [8.5, 600]),
        (LATITUDE, ["16,430", "16.430", "16°30'N", "33°45′36″S", -0.5], [16.43, 16.43, 16.5, -33.76, -0.5]),
        (Column("name", "", Kind.NAME), ["007", 12.0, "NA", "a \xa0 b"], ["007", "12", "NA", "a b"]),
        (Column("flag", "", Kind.YES_NO), ["Yes", "ไม่", True, 0.0], [True, False, True, False]),
    ],
)
def test_cells_are_read(column, cells, expected):
    result, reading = read(column, *cells)
    assert reading.faults == []
    assert result == (expected if column.kind in (Kind.NAME, Kind.YES_NO) else pytest.approx(expected))


@pytest.mark.parametrize(
    ("column", "cells", "words"),
    [
        (NUMBER, ["1,250"], "two ways"),
        (NUMBER, ["1.250", 7.5], "two ways"),
        (NUMBER, ["1.5", "2,5", "1,250"], "two ways"),
        *(
            (NUMBER, [cell], "Write a number")
            for cell in ("abc", "1.2k", "5 million", "1-2", "1,2,3", "nan", "1e999", True, "-1")
        ),
        (NUMBER, ["5%"], "not a percentage"),
        (NUMBER, [datetime.date(2026, 1, 2)], "not as a date"),
        (NUMBER, [""], "empty"),
        (NUMBER, ["#N/A"], "Mend the formula"),
        (Column("n", "", Kind.WHOLE), [1.5], "whole number"),
        *((TIME, cells, "two ways") for cells in (["8.30"], [8.3], [0.354], ["09:00", 17], ["0830"])),
        *((TIME, [cell], "time") for cell in ("08:61", "13 pm", "noonish", datetime.datetime(2026, 1, 2, 8))),
        (LATITUDE, [102.8], "swapped"),
    ],
)
def test_cells_are_refused(column, cells, words):
    (fault,) = read(column, *cells)[1].faults
    assert words in fault


def test_a_headers_unit_applies_to_its_cells():
    assert read(SHARE, 20, 0.5, unit="%")[0] == [0.2, 0.005]
    assert read(SHARE, 0.2, 0.5, unit="%")[0] == [0.2, 0.5]
    assert read(MINUTES, 2, unit="hours")[0] == [120]
    assert read(SHARE, "1", "5", "20", unit="%")[0] == [0.01, 0.05, 0.2]
    assert "two ways" in read(SHARE, 0.2, 1.2, unit="%")[1].faults[0]
    assert read(TIME, 8, 13.5, unit="h")[0] == [480, 810]
    assert "two ways" in read(MINUTES, "5:30", unit="min")[1].faults[0]
    assert "cannot be converted" in read(MINUTES, 2, unit="weeks")[1].notes[0]
    assert "800 would be 13:20" in read(TIME, 800, 1330)[1].notes[0]
    assert all(read(WEIGHT, 2, unit=unit)[1].faults for unit in ("M THB", "EUR/100 kg", "แสนบาท"))
    assert "in full" in read(NUMBER, 2, unit="THB '000")[1].faults[0]


def test_fuzzed_text_ends_in_a_value_or_a_refusal():
    pieces = [
        *"0123456789" * 3,
        *".,.,::-+ %'eE฿๑๒°\x00\n()[]/²٣",
        "am",
        "kg",
        "t",
        "น.",
        "min",
        "inf",
        "lat",
        "9" * 400,
        "per",
    ]
    generator, read_count = random.Random(1), 0
    for _ in range(12_000):
        cell = "".join(generator.choices(pieces, k=generator.randint(1, 7)))
        for column in (NUMBER, TIME, SHARE, WEIGHT, MINUTES, LATITUDE):
            (value,), reading = read(column, cell)
            assert math.isfinite(value) if value is not None else len(reading.faults) == 1 or cell == "-", cell
            read_count += value is not None
        assert set(headers.match_columns([cell], [LATITUDE])) <= {"latitude"}
        assert headers.likely_column(cell, [LATITUDE]) in (None, "latitude")
        try:
            assert len(values.coordinate_pair(cell)) == 2
        except values.Unreadable as advice:
            assert "latitude" in str(advice)
    assert read_count > 5000
