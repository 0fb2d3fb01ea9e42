"""From a workbook's sheet to rows of cells."""

import datetime as dt
import io
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

from gridfront.inputs.cells.text import MAX_FILE_BYTES, Row, problem
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show, way_out

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MOST_UNPACKED, _MOST_CELLS = 4 * MAX_FILE_BYTES, 20_000_000
_SERIES_ROWS = 24


def rows(data: bytes, sheet: str | None) -> list[Row]:
    """Without `sheet`, it is the only one that holds a table. A formula gives its saved value."""
    import python_calamine as calamine

    try:
        oversized = _oversized(data, sheet) if data.startswith(MARKS[0]) else {}
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if _is_meant(name, sheet)]
        if sheet is not None and not names:
            raise InputError(
                Fault("sheet", f"is {show(sheet)}; {way_out(sheet, book.sheet_names)}")
            )
        found = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in names
            if name not in oversized
        }
    except (calamine.CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise problem(f"is an archive, or a workbook that cannot be read: {error}") from None
    longest = max(map(len, found.values()), default=0)
    for name, (flaw, filled) in oversized.items():
        if filled >= min(longest, _SERIES_ROWS):  # else it is no table, whatever its size
            way = ", or set sheet to another" * bool(found)
            raise problem(
                f"has a sheet {show(name)} that {flaw}. Delete what it does not need{way}"
            )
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
    return (
        sum(any(type(cell) in (int, float) for cell in row) for row in cells[:100]) >= _SERIES_ROWS
    )


def _is_meant(name: str, sheet: str | None) -> bool:
    return sheet is None or name.casefold() == sheet.casefold()


def _oversized(data: bytes, sheet: str | None) -> dict[str, tuple[str, int]]:
    """Of the sheets that may be meant, those past a limit: how, and how many rows they begin with.

    A sheet is held in full up to its last cell, however empty it is.
    """
    unpacks = f"unpacks to more than the limit of {_MOST_UNPACKED // 2**20} MiB"
    found = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
        parts = [part for part in sizes if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part)]
        if (room := _MOST_UNPACKED - sum(sizes.values()) + sum(sizes[p] for p in parts)) < 0:
            raise problem(unpacks)
        names = _sheet_names(archive) if parts else {}
        for part in parts:
            if not _is_meant(name := names.get(part, sheet or part), sheet):
                continue
            with archive.open(part) as member:
                head = member.read(2**20)
            filled = len(re.findall(rb"</(?:\w+:)?row>", head))
            corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', head[:4096])
            width = sum(26**n * (c - 64) for n, c in enumerate(corner[1][::-1])) if corner else 0
            if sizes[part] > room:
                found[name] = unpacks, _SERIES_ROWS
            elif corner and width * int(corner[2]) > _MOST_CELLS:
                place = (corner[1] + corner[2]).decode()
                found[name] = f"reaches {place}; the limit is {_MOST_CELLS:,} cells", filled
            else:
                room -= sizes[part]
            if name in found and part not in names:  # it could be any sheet
                raise problem(f"has a sheet that {found[name][0]}")
    return found


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By their parts in the archive."""
    try:
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{part}"))
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
    except KeyError:
        return {}
    parts = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        f"xl/worksheets/{parts.get(value)}": sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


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
