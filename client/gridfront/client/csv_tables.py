"""Frames as CSV files that a spreadsheet opens safely and that read back exactly."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
from pydantic_core import to_json

from gridfront.client import frames
from gridfront.sdk import Floats

# A spreadsheet runs a cell that starts with one of these. The apostrophe makes escaping reversible.
_RISKY = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
_KINDS = {"f": "number", "i": "integer", "M": "time"}


def write(frame: pd.DataFrame, path: Path | TextIO) -> dict[str, Any]:
    """Returns what the file does not hold and `read` needs: kinds, units, zones and charts."""
    columns, cells = [], {}
    for name, values in frame.items():
        column = {"name": name, "kind": _KINDS.get(values.dtype.kind, "text")}
        if unit := frame.attrs.get("units", {}).get(name):
            column["unit"] = unit
        if column["kind"] == "time":
            column["timezone"] = str(values.dt.tz or "")
            values = _iso(pd.DatetimeIndex(values))
        elif column["kind"] == "text":
            values = values.map(_escape)
        elif values.dtype == np.float64 and len(values):
            values = pd.Series(_digits(values.to_numpy()), values.index, object)
        cells[_escape(str(name))] = values
        columns.append(column)
    pd.DataFrame(cells).to_csv(path, index=False, encoding="utf-8", lineterminator="\r\n")
    return {"rows": len(frame), "columns": columns, "charts": frame.attrs.get("charts", [])}


def read(path: Path, description: dict[str, Any]) -> pd.DataFrame:
    """Raises `ValueError` if the file is no longer what was written."""
    columns = description["columns"]
    cells = pd.DataFrame()
    if columns:
        with _naming(path):
            cells = pd.read_csv(path, dtype=str, keep_default_na=False, skip_blank_lines=False)
    names = [_escape(column["name"]) for column in columns]
    if list(cells.columns) != names or len(cells) != description["rows"]:
        raise ValueError(f"{path.name} no longer has the rows and columns that were saved")
    with _naming(path):
        frame = pd.DataFrame({c["name"]: _parse(cells[_escape(c["name"])], c) for c in columns})
    frame.attrs["units"] = frames.Units({c["name"]: c["unit"] for c in columns if "unit" in c})
    frame.attrs["charts"] = description["charts"]
    return frame


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path.name} is no longer what was saved: {error}") from None


def _parse(texts: "pd.Series[str]", column: dict[str, Any]) -> Any:
    match column["kind"]:
        case "number":
            return texts.replace("", "nan").to_numpy(object).astype("float64")
        case "integer":
            return texts.to_numpy(object).astype("int64")
        case "time":
            return frames.times(texts, column["timezone"])
    return texts.str.removeprefix("'").to_numpy(object)


def _digits(numbers: Floats) -> list[str]:
    """As pandas writes them, several times as fast. JSON differs in exponents and what is not
    finite."""
    texts = to_json(numbers.tolist()).decode()[1:-1].split(",")
    sizes = np.abs(numbers)
    for row in np.flatnonzero(~((sizes >= 1e-4) & (sizes < 1e15)) & (sizes != 0)).tolist():
        texts[row] = "" if np.isnan(numbers[row]) else repr(float(numbers[row]))
    return texts


def _iso(times: pd.DatetimeIndex) -> Any:
    """As `Timestamp.isoformat` writes them, which is slow."""
    local = times.tz_localize(None).to_numpy("datetime64[s]")
    if times.tz is None:
        return np.datetime_as_string(local)
    shifts = local - times.to_numpy("datetime64[s]")
    _, firsts, kinds = np.unique(shifts, return_index=True, return_inverse=True)
    offsets = np.array([times[first].isoformat()[19:] for first in firsts.tolist()], dtype=str)
    return np.char.add(np.datetime_as_string(local), offsets[kinds])


def _escape(text: str) -> str:
    return f"'{text}" if text.startswith(_RISKY) else text
