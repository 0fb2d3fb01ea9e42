import openpyxl
import pytest

from gridfront.client import InputError
from gridfront.inputs.cells import workbooks
from gridfront.inputs.inspection import inspect


def workbook(folder, notes):
    book = openpyxl.Workbook()
    book.active.title = "notes"
    for cell in notes:
        book.active[cell] = "seen"
    load = book.create_sheet("load")
    for value in ["kW", 4, 6, 5]:
        load.append([value])
    book.save(folder / "f.xlsx")
    return str(folder / "f.xlsx")


def test_only_the_sheet_that_is_read_must_fit(tmp_path):
    file = workbook(tmp_path, ["A1", "Z1000000"])
    assert inspect({"file": file, "sheet": "load"})["mean"] == 5
    assert inspect({"file": file})["mean"] == 5
    with pytest.raises(InputError, match="has a sheet 'notes' that reaches Z1000000"):
        inspect({"file": file, "sheet": "Notes"})


def test_a_sheet_that_is_too_large_and_may_be_the_table_is_not_passed_over(tmp_path):
    file = workbook(tmp_path, [*(f"A{row}" for row in range(1, 30)), "Z1000000"])
    with pytest.raises(InputError, match=r"'notes' that reaches .* or set sheet to another"):
        inspect({"file": file})


def test_only_the_sheet_that_is_read_counts_as_unpacked(tmp_path, monkeypatch):
    file = workbook(tmp_path, [f"A{row}" for row in range(1, 2000)])
    monkeypatch.setattr(workbooks, "_MOST_UNPACKED", 50_000)
    assert inspect({"file": file, "sheet": "load"})["mean"] == 5
    with pytest.raises(InputError, match="has a sheet 'notes' that unpacks to more"):
        inspect({"file": file, "sheet": "notes"})
