"""A table with a row for each named thing, such as nodes or cables, as a list of tables of keys."""

import fnmatch
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gridfront.inputs.cells import numbers, units
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.text import Row, problem
from gridfront.sdk.errors import show

_HEADER_WITHIN = 20
_USUAL = {
    "lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude", "x": "x_m",
    "y": "y_m", "easting": "x_m", "northing": "y_m",
}  # fmt: skip
_FLAGS = {"true": True, "false": False}


def header_row(rows: Grid) -> int | None:
    """Where the table begins, if it has a column `name` whose cells mostly differ."""
    for index, row in enumerate(rows.take(slice(_HEADER_WITHIN))):
        if "name" in (keys := [cell.casefold() for cell in row.cells]):
            names = rows.take(slice(index + 1, None)).column(keys.index("name"))
            names = names.take(names.filled())
            return index if names.codes.max(initial=-1) + 1 > len(names) / 2 else None
    return None


def read(
    rows: list[Row], separator: str, decimal: str | None, ignore: Sequence[str]
) -> list[dict[str, Any]]:
    """`rows` begin with the header. A heading such as ``load.profile`` makes a table within."""
    # A comment has one cell. "#12 Main St" may well be a name.
    header, *body = [row for row in rows if any(row.cells[1:]) or "".join(row.cells)[:1].strip("#")]
    is_ignored = ignoring(ignore)
    keys = [key_of(cell) for cell in header.cells]
    for key, _ in keys:
        if key and not is_ignored(key) and [own for own, _ in keys].count(key) > 1:
            raise problem(f"has two columns for {show(key)}; rename one")
    for row in body:
        if any(cell and not (keys[c:][:1] or [("", 1)])[0][0] for c, cell in enumerate(row.cells)):
            raise problem(f"has a value under no heading in line {row.line:,}")

    columns = [[(row.cells[c:] or [""])[0] for row in body] for c in range(len(keys))]
    records: list[dict[str, Any]] = [{} for _ in body]
    for (key, factor), cells in zip(keys, columns, strict=True):
        if not key or is_ignored(key):
            continue
        others = (cell for column in columns for cell in column)
        mark = "" if is_textual(key) else decimal or numbers.decimal_mark(cells, others, separator)
        for record, row, cell in zip(records, body, cells, strict=True):
            if cell:
                _put(record, key, value_of(cell, mark, factor), f"line {row.line:,}")
    if records and records[-1].get("name", "").casefold() in ("total", "sum"):
        raise problem(f"has what looks like a total in line {body[-1].line:,}; delete or rename it")
    return records


def nested(flat: Iterable[tuple[Any, Any]], number: int, row: str = "line") -> dict[str, Any]:
    """One row of a frame or a layer, whose keys may be dotted."""
    record: dict[str, Any] = {}
    for key, value in flat:
        _put(record, str(key), value, f"{row} {number:,}")
    return record


def ignoring(ignore: Sequence[str]) -> Callable[[str], bool]:
    """Tells the keys to leave out. A ``*`` stands for any text, but never for the key ``name``."""
    keys = {"#", *(key_of(name)[0] for name in ignore)}
    patterns = [re.sub(r"[^\w.*]+", "_", name.casefold()) for name in ignore if "*" in name]
    return lambda key: (
        key in keys or (key != "name" and any(fnmatch.fnmatchcase(key, own) for own in patterns))
    )


def is_textual(key: str) -> bool:
    return key == "name" or key.endswith((".file", ".column", ".sheet"))


def key_of(heading: str) -> tuple[str, float]:
    """The key that a heading stands for, and the factor that makes its powers kW."""
    name, unit = units.split_header(heading)
    factor = 1.0
    if unit and unit.canonical == "kW" and not unit.per_step and heading.endswith((")", "]")):
        heading, factor = name, unit.factor
    key = re.sub(r"[^\w.]+", "_", heading.casefold().replace("²", "2")).strip("_")
    return _USUAL.get(key, key) or heading, factor


def value_of(cell: str, mark: str, factor: float) -> Any:
    if not mark:
        return cell
    number = numbers.parse(cell, mark) * factor
    if number != number:
        return _FLAGS.get(cell.casefold(), cell)
    return int(number) if number.is_integer() else number


def _put(record: dict[str, Any], key: str, value: Any, row: str) -> None:
    *parents, last = key.split(".")
    table: Any = record
    for parent in parents:
        table = table.setdefault(parent, {}) if isinstance(table, dict) else None
    if not isinstance(table, dict) or last in table:
        raise problem(f"gives {show(key.split('.')[0])} in two ways in {row}; keep one")
    table[last] = value
