"""From a workbook's sheet to rows of cells."""

import datetime as dt
import io
import re
import zipfile
from typing import Any

from gridfront.inputs.cells.text import MAX_FILE_BYTES, Row, problem
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show, way_out

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MOST_UNPACKED, _MOST_CELLS = 4 * MAX_FILE_BYTES, 20_000_000


def rows(data: bytes, sheet: str | None) -> list[Row]:
    """Without `sheet`, it is the only one that holds a table. A formula gives its saved value."""
    import python_calamine as calamine

    try:
        if data.startswith(MARKS[0]):
            _check_size(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [
            name
            for name in book.sheet_names
            if sheet is None or name.casefold() == sheet.casefold()
        ]
        if sheet is not None and not names:
            raise InputError(
                Fault("sheet", f"is {show(sheet)}; {way_out(sheet, book.sheet_names)}")
            )
        found = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        raise problem(f"is an archive, or a workbook that cannot be read: {error}") from None
    longest = max(map(len, found.values()), default=0)
    tables = [
        name for name, cells in found.items() if len(cells) > longest / 10 or _is_series(cells)
    ]
    if len(tables) > 1:
        raise InputError(Fault("sheet", f"is missing; expected one of {', '.join(tables)}"))
    return [
        Row(line, list(map(_text, own)))
        for name in tables
        for line, own in enumerate(found[name], 1)
    ]


def _is_series(cells: list[list[Any]]) -> bool:
    return sum(any(type(cell) in (int, float) for cell in row) for row in cells[:100]) >= 24


def _check_size(data: bytes) -> None:
    """A sheet is held in full up to its last cell, however empty it is."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
            raise problem(f"unpacks to more than the limit of {_MOST_UNPACKED // 2**20} MiB")
        for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            with archive.open(name) as member:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4096))
            width = sum(26**n * (c - 64) for n, c in enumerate(corner[1][::-1])) if corner else 0
            if corner and width * int(corner[2]) > _MOST_CELLS:
                place = (corner[1] + corner[2]).decode()
                raise problem(
                    f"has a sheet that reaches {place}; the limit is {_MOST_CELLS:,} cells"
                )


def _text(value: object) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        # One more digit, so that 1.234 cannot be taken for a thousand.
        return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime):  # a spreadsheet's times are off by fractions of a second
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(value).strip()
