"""The result folder: ``front.csv``, a CSV file for each table, and ``result.json``."""

import contextlib
import dataclasses
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.client import csv_tables
from gridfront.client.result import Result
from gridfront.client.study import StrPath
from gridfront.sdk import Fault, InputError, Metric, Variable
from gridfront.sdk.errors import show
from gridfront.sdk.tables import TABLE_NAME

FORMAT = 1

REPORT = "report.html"
_INDEX = "result.json"
_PLAIN_FIELDS = (
    "summary", "algorithm", "stopped_by", "evaluations", "gap", "failures", "operators", "timings",
    "versions", "problem_id", "study",
)  # fmt: skip


def summary(result: Result) -> dict[str, Any]:
    """All of a result but its tables, as plain data."""
    row = int(str(result.chosen.name))
    return {
        "format": FORMAT,
        "chosen_row": row,
        "chosen": result.front.iloc[[row]].to_dict("records")[0],
        "notices": list(result.notices),
        "seed": result.seed,
        **{name: getattr(result, name) for name in _PLAIN_FIELDS},
        "variables": [dataclasses.asdict(variable) for variable in result.variables],
        "metrics": [dataclasses.asdict(metric) for metric in result.metrics],
    }


def check_writable(folder: StrPath) -> None:
    """Refuse, before a long run, a folder that `save_result` could not use."""
    _probe(folder)
    _check_free(Path(folder), ["front.csv", REPORT, _INDEX])


def check_files_fit(names: Iterable[str], folder: Path) -> None:
    """Refuse a folder that `save_tables` could not use."""
    _probe(folder)
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(Fault(_place(folder), f"holds {taken[0]} already; choose another"))


def save_result(result: Result, folder: StrPath, report: str | None = None) -> None:
    """`report` is saved as ``report.html``. An earlier result in the folder is replaced. No other
    file is ever overwritten."""
    folder = Path(folder)
    tables = {"front": result.front, **result.tables}
    _check_names(tables)
    files = [*(f"{name}.csv" for name in tables), *[REPORT] * bool(report), _INDEX]
    stale = _check_free(folder, files) - set(files)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        # Written aside and then moved, so that a full disk leaves the earlier result whole.
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as name:
            aside = Path(name)
            described = {n: csv_tables.write(t, aside / f"{n}.csv") for n, t in tables.items()}
            text = json.dumps(
                summary(result) | {"tables": described, "has_report": bool(report)},
                indent=2,
                default=str,
            )
            (aside / REPORT).write_text(report or "", encoding="utf-8")
            (aside / _INDEX).write_text(text + "\n", encoding="utf-8")
            for file in files:
                (aside / file).replace(folder / file)
        for file in stale:
            (folder / file).unlink(missing_ok=True)


def save_tables(tables: dict[str, pd.DataFrame], folder: Path, report: str | None = None) -> None:
    """Tables and a report, in a folder that has no file of those names."""
    _check_names(tables)
    check_files_fit([*(f"{name}.csv" for name in tables), *[REPORT] * bool(report)], folder)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            csv_tables.write(table, folder / f"{name}.csv")
        if report:
            (folder / REPORT).write_text(report, encoding="utf-8")


def load_result(folder: StrPath) -> Result:
    """The result that `save_result`, or ``gridfront run``, wrote there."""
    folder = Path(folder)
    try:
        index = _read_index(folder)
        if index["format"] > FORMAT:
            raise ValueError(f"it has format {index['format']}, so it needs a newer gridfront")
        tables = {
            name: csv_tables.read(folder / f"{name}.csv", description)
            for name, description in index["tables"].items()
        }
        front = tables.pop("front")
        return Result(
            front=front,
            chosen=front.iloc[index["chosen_row"]],
            tables=tables,
            notices=tuple(index["notices"]),
            variables=tuple(
                Variable(**v | {key: tuple(v[key]) for key in ("values", "nodes")})
                for v in index["variables"]
            ),
            metrics=tuple(Metric(**metric) for metric in index["metrics"]),
            **{name: index[name] for name in _PLAIN_FIELDS},
        )
    except (OSError, ValueError, LookupError, TypeError) as error:
        reason = f"{_INDEX} lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(Fault("", f"cannot be read as a result: {reason}"), str(folder)) from None


def _read_index(folder: Path) -> dict[str, Any]:
    index: dict[str, Any] = json.loads((folder / _INDEX).read_bytes())
    if not isinstance(index, dict):
        raise ValueError(f"{_INDEX} holds no table of keys")
    _check_names(index.get("tables", ()))
    return index


def _check_names(tables: Iterable[str]) -> None:
    for name in tables:
        if not re.fullmatch(TABLE_NAME, name):
            raise InputError(Fault("a table", f"has the name {show(name)}, which no file may have"))


def _probe(folder: StrPath) -> None:
    with _writing(folder):
        existing = next(p for p in (Path(folder), *Path(folder).absolute().parents) if p.exists())
        tempfile.TemporaryFile(dir=existing).close()


def _place(folder: StrPath) -> str:
    return f"the folder {os.fspath(folder)!r}"


def _check_free(folder: Path, files: list[str]) -> set[str]:
    """Refuse files that exist and belong to no earlier result. Returns that result's files."""
    own: set[str] = set()
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        index = _read_index(folder)
        if "problem_id" in index:
            own = {_INDEX, *(f"{name}.csv" for name in index["tables"])}
            own |= {REPORT} if index["has_report"] else set()
    if taken := [file for file in files if file not in own and os.path.lexists(folder / file)]:
        message = f"holds {taken[0]}, which is not from an earlier result; choose another folder"
        raise InputError(Fault(_place(folder), message))
    return own


@contextlib.contextmanager
def _writing(folder: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Fault(_place(folder), f"cannot be written: {error.strerror}")) from None
