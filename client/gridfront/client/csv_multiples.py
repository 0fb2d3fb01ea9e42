"""A large table whose columns are multiples of a few, as files that hold each series once."""

import gzip
import math
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.client import csv_tables, frames
from gridfront.sdk.errors import show
from gridfront.wire import multiples


def find(frame: pd.DataFrame) -> dict[str, multiples.Multiple]:
    if not (multiples.is_large(*frame.shape) and frame.columns.is_unique):
        return {}
    if not all(isinstance(name, str) for name in frame.columns):
        return {}
    return multiples.find({str(name): values.array for name, values in frame.items()})


def files(name: str, description: Mapping[str, Any]) -> list[str]:
    """None is ``name.csv``, so that no program takes a part of the table for all of it."""
    names = [f"{name}.distinct.csv", f"{name}.factors.csv", f"{name}.rounding.gz"]
    return names if description["rounding_bytes"] else names[:2]


def write(
    frame: pd.DataFrame, found: Mapping[str, multiples.Multiple], folder: Path, name: str
) -> dict[str, Any]:
    """Returns what `read` needs. ``columns`` lists them all, as it does for any table."""
    sizes = {column: len(own.rounding) for column, own in found.items() if own.rounding}
    paths = [folder / file for file in files(name, {"rounding_bytes": sizes})]
    whole = csv_tables.write(frame.drop(columns=list(found)), paths[0])
    factors = pd.DataFrame(
        [(column, own.of, own.factor) for column, own in found.items()],
        columns=["column", "multiple_of", "factor"],
    )
    if sizes:
        rounding = b"".join(own.rounding for own in found.values())
        paths[2].write_bytes(gzip.compress(rounding, compresslevel=1, mtime=0))
    units = frame.attrs.get("units", {})
    columns = {column["name"]: column for column in whole["columns"]}
    for column in found:
        unit = {"unit": units[column]} if units.get(column) else {}
        columns[column] = {"name": column, "kind": "number", **unit}
    return whole | {
        "columns": [columns[column] for column in frame.columns],
        "factors": csv_tables.write(factors, paths[1]),
        "rounding_bytes": sizes,
    }


def read(folder: Path, name: str, description: dict[str, Any]) -> pd.DataFrame:
    """Raises `ValueError` if the files are no longer what was written."""
    paths = [folder / file for file in files(name, description)]
    factors = csv_tables.read(paths[1], description["factors"])
    described = {column["name"]: column for column in description["columns"]}
    scaled = set(factors["column"])
    if len(scaled) < len(factors) or not scaled <= described.keys():
        raise ValueError(f"{paths[1].name} no longer names the columns that were saved")
    kept = [column for column in described.values() if column["name"] not in scaled]
    whole = csv_tables.read(paths[0], description | {"columns": kept})
    numbers = {c["name"]: whole[c["name"]].to_numpy() for c in kept if c["kind"] == "number"}
    rounding = _rounding(paths[-1], dict(description["rounding_bytes"]))
    columns: dict[Any, Any] = dict(whole.items())
    for line, (column, of, factor) in enumerate(factors.itertuples(index=False), 2):
        place = f"{paths[1].name}, line {line},"
        if of not in numbers:
            raise ValueError(f"{place} names {show(of)}; expected numbers of {paths[0].name}")
        if not math.isfinite(factor):
            raise ValueError(f"{place} has no finite factor")
        columns[column] = multiples.Multiple(of, factor, rounding.get(column, b"")).values(
            numbers[of]
        )
    frame = frames.of_columns({column: columns[column] for column in described})
    frame.attrs["units"] = frames.Units({n: c["unit"] for n, c in described.items() if "unit" in c})
    frame.attrs["charts"] = description["charts"]
    return frame


def _rounding(path: Path, sizes: Mapping[str, int]) -> dict[str, bytes]:
    if not sizes:
        return {}
    try:
        with gzip.GzipFile(path) as file:
            parts = {column: file.read(size) for column, size in sizes.items()}
            # Reading past the end checks the checksum.
            if not file.read(1) and all(len(parts[own]) == sizes[own] for own in sizes):
                return parts
    except (gzip.BadGzipFile, EOFError, zlib.error):
        pass
    raise ValueError(f"{path.name} is no longer what was saved")
