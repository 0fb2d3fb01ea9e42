"""Reading in bulk gives just what reading cell by cell gives."""

import contextlib
from unittest import mock

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from gridfront.client import InputError
from gridfront.inputs.cells import amounts, bulk, text, units
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.clock import stamps
from tests.inputs.exports import look

STAMPS = [
    "%FT%T", "%F %R", "%d.%m.%Y %R", "%m/%d/%y %I:%M %p", "%FT%T.%f+01:00", "%d-%b-%Y_%R CET",
    "%d/%m/%Y %R - %d/%m/%Y 23:59", "%Y%m%dT%H%M", "%Y%m%d:%H%M", "%F", "%d.%m.%Y %H.%M",
    "%d/%m/%y:%R", "%a, %d %b %Y %T EEST+0300", "%F  %R", "%d Mär %Y %R", "%F - %F %R",
    "%FT%TZ/%FT%TZ", "%F %R \u2013 %F %R", "%d.%m.%Y %R-%R", "%F %I %p",
]  # fmt: skip
NUMBERS = [
    "1", "-1.11", "1,1", "111.111", "1.111,11", "1,111.1", "1 111", "1\xa0111,1", "\u22121.1",
    "+.1", "1.1e-1", "1e111", "1111111111111111111.111", "1.11111111111111", "1.1 kWh", "111 Wh",
    "1 W/m1", "1'111", "\uff11.1",
]  # fmt: skip
PIECES = [
    *',;\t|"',
    '""',
    '"a"',
    " ",
    "  ",
    "\n",
    "\n",
    "1",
    "2.5",
    "x",
    "=",
    "\xa0",
    "\u3000",
    "€",
]


@contextlib.contextmanager
def cell_by_cell():
    def split(whole, decimal, first_line):
        rows, separator = text.split(whole, decimal)
        return Grid.of(rows), separator

    with (
        mock.patch("gridfront.inputs.cells.column._FEW", 10**9),
        mock.patch.object(bulk, "split", split),
    ):
        yield


def with_other_digits(rng, cell, share):
    return "".join(
        str(rng.integers(10)) if c in "0123456789" and rng.random() < share else c for c in cell
    )


@settings(max_examples=400, derandomize=True)
@given(
    pieces=st.lists(st.sampled_from(PIECES), max_size=30),
    separator=st.sampled_from([*",;\t| ", ""]),
    chunk=st.sampled_from([1, 8, 2**20]),
)
def test_lines_are_split_alike(pieces, separator, chunk):
    whole = "".join(pieces)
    with (
        mock.patch.object(text, "prepared", return_value=(whole, separator)),
        mock.patch.object(bulk, "_CHUNK_BYTES", chunk),
    ):
        assert list(bulk.split(whole, None)[0]) == text.rows(whole, separator)


@settings(max_examples=100, derandomize=True)
@given(form=st.sampled_from(STAMPS), seed=st.integers(0, 999), share=st.sampled_from([0, 0.05]))
def test_stamps_are_read_alike(form, seed, share):
    rng = np.random.default_rng(seed)
    times = pd.Timestamp("2024-10-10") + pd.to_timedelta(rng.integers(0, 10**15, 120))
    cells = [with_other_digits(rng, cell, share) for cell in times.strftime(form)]
    with cell_by_cell():
        expected = stamps.written(Cells.of(cells))
    assert_array_equal(stamps.written(Cells.of(cells)), expected)


@given(st.lists(st.text("01a€\0", max_size=3).map(lambda own: own * 50) | st.text("01\0€")))
def test_equal_cells_share_a_code(cells):
    with mock.patch("gridfront.inputs.cells.column._CONVERTED", 4):
        found = Cells.of(cells)
        assert found.distinct() == list(dict.fromkeys(cells))
        assert [found.distinct()[code] for code in found.codes] == cells


@settings(max_examples=100, derandomize=True)
@given(
    forms=st.lists(st.sampled_from(NUMBERS), min_size=1, max_size=2),
    mark=st.sampled_from(".,"),
    unit=st.sampled_from([None, units.find("kWh"), units.find("W/m2")]),
    seed=st.integers(0, 999),
)
def test_numbers_are_read_alike(forms, mark, unit, seed):
    rng = np.random.default_rng(seed)
    cells = [with_other_digits(rng, form, 1) for form in forms * 60]
    with cell_by_cell():
        expected = amounts.read(Cells.of(cells), mark, unit, unit)
    assert_array_equal(amounts.read(Cells.of(cells), mark, unit, unit), expected)


@settings(max_examples=60, derandomize=True)
@given(
    form=st.sampled_from([*STAMPS[:8], "%F;%R", "%Y%m%d%H%M", "%Y;%m;%d;%H;%M"]),
    number=st.sampled_from(NUMBERS),
    quote=st.sampled_from(["", '"']),
    title=st.sampled_from(["", 'Meter "7"\n\n', '"Two\nlines";5\n']),
    flaws=st.lists(st.sampled_from(["", "{t};n/a", "{t};x", "{t};1;2", "Total;5"]), max_size=2),
    seed=st.integers(0, 999),
)
def test_a_file_gives_the_same_figures_or_the_same_refusal(
    tmp_path, form, number, quote, title, flaws, seed
):
    rng = np.random.default_rng(seed)
    times = pd.date_range("2024-10-26", periods=100, freq="30min").strftime(form)
    rows = [f"{time};{quote}{with_other_digits(rng, number, 1)}{quote}" for time in times]
    for flaw, at in zip(flaws, rng.integers(0, 100, 2), strict=False):
        rows[at] = flaw.format(t=times[at])
    header = ["Time", "Date;Time", "", "", "Year;Month;Day;Hour;Minute"][form.count(";")]

    def outcome():
        try:
            return look(tmp_path, "\n".join([f"{title}{header};Load", *rows]))
        except InputError as error:
            return str(error)

    with cell_by_cell():
        expected = outcome()
    assert outcome() == expected
