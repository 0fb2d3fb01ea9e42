"""The result folder: ``front.csv``, a CSV file for each table, and ``result.json``."""

import contextlib
import dataclasses
import functools
import json
import os
import re
from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.client import csv_multiples, csv_tables, frames, placing
from gridfront.client.result import Result, with_flags
from gridfront.client.study import StrPath
from gridfront.sdk import Fault, InputError, Metric, Variable
from gridfront.sdk.errors import show
from gridfront.sdk.tables import TABLE_NAME
from gridfront.wire import lists

# The newest. Only a folder that has a table of multiples needs it, and any other has format 1.
FORMAT = 2

REPORT = "report.html"
INDEX = "result.json"
# The table of the study's long lists, and its key in the index. No other table has such a name.
_LISTS = "study.lists"
_SCORED = "search.scored"
# A folder of 0.1.0 lacks these.
_LATER_FIELDS = ("earlier_evaluations", "unpenalized")
_PLAIN_FIELDS = (
    "summary", "algorithm", "stopped_by", "evaluations", "gap", "failures", "operators", "timings",
    "versions", "problem_id", "study",
)  # fmt: skip


def summary(result: Result) -> dict[str, Any]:
    """All of a result but its tables, as plain data."""
    row = int(str(result.chosen.name))
    return {
        "format": 1,
        "chosen_row": row,
        "chosen": result.front.iloc[[row]].to_dict("records")[0],
        "notices": list(result.notices),
        "seed": result.seed,
        **{name: getattr(result, name) for name in (*_PLAIN_FIELDS, *_LATER_FIELDS)},
        "variables": [dataclasses.asdict(variable) for variable in result.variables],
        "metrics": [dataclasses.asdict(metric) for metric in result.metrics],
    }


def check_writable(folder: Path) -> None:
    """Refuse, before a long run, a folder that `save_result` could not use."""
    placing.check_room(folder)
    placing.settle(folder)
    _earlier_files(folder, ["front.csv", REPORT, INDEX])


def check_files_fit(names: Sequence[str], folder: Path) -> None:
    """Refuse, before a long run, a folder that `save_tables` could not use."""
    placing.check_room(folder)
    placing.settle(folder)
    _no_files(folder, names)


def save_result(result: Result, folder: StrPath, report: str | None = None) -> None:
    """`report` is saved as ``report.html``. An earlier result in the folder is replaced, whole or
    not at all. No other file is ever overwritten."""
    save_in(result, Path(folder), report, must_be_new=False)


def save_in(result: Result, folder: Path, report: str | None, must_be_new: bool) -> Path:
    """Returns the folder. If it must be new and its name is taken, that has a number after it."""
    tables = {"front": result.front, **result.tables}

    def write(aside: Path) -> list[str]:
        described, names = _write(
            tables, report, aside, may_factor=result.tables.keys() - {"front"}
        )
        index = summary(result) | {"tables": described, "has_report": bool(report)}
        index["study"], listed = lists.take_out(result.study)
        if listed:
            table = frames.of_columns(listed)
            own = csv_multiples.write(table, csv_multiples.find(table), aside, _LISTS)
            index[_LISTS] = own
            names += csv_multiples.files(_LISTS, own)
        if result.scored is not None:
            scored = result.scored.astype({"feasible": "int64"})
            index[_SCORED] = csv_tables.write(scored, aside / f"{_SCORED}.csv")
            names.append(f"{_SCORED}.csv")
        if listed or any("factors" in description for description in described.values()):
            index["format"] = FORMAT
        (aside / INDEX).write_text(json.dumps(index, indent=2, default=str) + "\n", "utf-8")
        return [*names, INDEX]

    if must_be_new:
        return placing.put_in_new(folder, write)
    placing.put_in(folder, write, functools.partial(_earlier_files, folder))
    return folder


def save_tables(
    tables: dict[str, pd.DataFrame],
    folder: Path,
    report: str | None = None,
    must_be_new: bool = False,
) -> Path:
    """As `save_in`, for tables and a report, in a folder that has no file of those names."""

    def write(aside: Path) -> list[str]:
        return _write(tables, report, aside)[1]

    if must_be_new:
        return placing.put_in_new(folder, write)
    placing.put_in(folder, write, functools.partial(_no_files, folder))
    return folder


def load_result(folder: StrPath) -> Result:
    """The result that `save_result`, or ``gridfront run``, wrote there."""
    folder = Path(folder)
    try:
        index = _read_index(folder)
        if index["format"] > FORMAT:
            raise ValueError(f"it has format {index['format']}, so it needs a newer gridfront")
        result = _read(folder, index)
        if json.dumps(_read_index(folder)) != json.dumps(index):
            raise ValueError("it was replaced while it was read; read it again")
        return result
    except (OSError, ValueError, LookupError, TypeError) as error:
        reason = f"{INDEX} lacks {error}" if isinstance(error, KeyError) else error
        if placing.is_unsettled(folder):
            reason = "a save to it is under way, or was killed; wait, or save to it again"
        raise InputError(Fault("", f"cannot be read as a result: {reason}"), str(folder)) from None


def _write(
    tables: dict[str, pd.DataFrame],
    report: str | None,
    folder: Path,
    may_factor: Container[str] = (),
) -> tuple[dict[str, Any], list[str]]:
    """What `csv_tables` says of each table, and the names of the files."""
    _check_names(tables)
    described = {}
    for name, own in tables.items():
        if name in may_factor and (found := csv_multiples.find(own)):
            described[name] = csv_multiples.write(own, found, folder, name)
        else:
            described[name] = csv_tables.write(own, folder / f"{name}.csv")
    if report:
        (folder / REPORT).write_text(report, "utf-8")
    return described, [*_files(described), *[REPORT] * bool(report)]


def _files(described: dict[str, Any]) -> list[str]:
    names = []
    for name, own in described.items():
        names += csv_multiples.files(name, own) if "factors" in own else [f"{name}.csv"]
    return names


def _read(folder: Path, index: dict[str, Any]) -> Result:
    tables = {
        name: csv_multiples.read(folder, name, description)
        if "factors" in description
        else csv_tables.read(folder / f"{name}.csv", description)
        for name, description in index["tables"].items()
    }
    front = tables.pop("front")
    if _LISTS in index:
        table = csv_multiples.read(folder, _LISTS, index[_LISTS])
        listed = {str(name): values.to_numpy() for name, values in table.items()}
        index = index | {"study": lists.put_back(index["study"], listed)}
    variables = tuple(
        Variable(**v | {key: tuple(v.get(key, ())) for key in ("values", "nodes", "labels")})
        for v in index["variables"]
    )
    _check_designs(front, variables, "front.csv")
    scored = None
    if _SCORED in index:
        scored = with_flags(csv_tables.read(folder / f"{_SCORED}.csv", index[_SCORED]))
        _check_designs(scored, variables, f"{_SCORED}.csv")
    return Result(
        scored=scored,
        front=front,
        chosen=front.iloc[index["chosen_row"]],
        tables=tables,
        notices=tuple(index["notices"]),
        variables=variables,
        metrics=tuple(Metric(**metric) for metric in index["metrics"]),
        **{name: index[name] for name in _PLAIN_FIELDS},
        **{name: index[name] for name in _LATER_FIELDS if name in index},
    )


def _check_designs(table: pd.DataFrame, variables: Sequence[Variable], file: str) -> None:
    """A spreadsheet may have made a date of a name, or emptied a cell."""
    is_empty = table.isna().any()
    for variable in variables:
        if variable.labels or is_empty[variable.name]:
            values = table[variable.name]
            is_sound = values.isin(variable.labels) if variable.labels else values.notna()
            if len(wrong := values[~is_sound]):
                found = f"{variable.name} is {show(wrong.iloc[0])} in row {wrong.index[0]}"
                expected = f"expected {variable.expectation()}"
                raise ValueError(f"{file} is no longer what was saved: {found}; {expected}")


def _read_index(folder: Path) -> dict[str, Any]:
    index: dict[str, Any] = json.loads((folder / INDEX).read_bytes())
    if not isinstance(index, dict):
        raise ValueError(f"{INDEX} holds no table of keys")
    _check_names(index.get("tables", ()))
    return index


def _check_names(tables: Iterable[str]) -> None:
    for name in tables:
        if not re.fullmatch(TABLE_NAME, name):
            raise InputError(Fault("a table", f"has the name {show(name)}, which no file may have"))


def _earlier_files(folder: Path, names: Sequence[str]) -> list[str]:
    """Those of the result in the folder. It refuses `names` that other files have."""
    own = []
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        index = _read_index(folder)
        if "problem_id" in index:
            own = [INDEX, *_files(dict(index["tables"]))]
            own += csv_multiples.files(_LISTS, index[_LISTS]) if _LISTS in index else []
            own += [f"{_SCORED}.csv"] * (_SCORED in index)
            own += [REPORT] * bool(index["has_report"])
    own = [name for name in own if not (folder / name).is_dir()]
    if taken := [name for name in names if name not in own and os.path.lexists(folder / name)]:
        message = f"holds {taken[0]}, which is not from an earlier result; choose another folder"
        raise InputError(Fault(placing.place_of(folder), message))
    return own


def _no_files(folder: Path, names: Sequence[str]) -> list[str]:
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        message = f"holds {taken[0]} already; choose another"
        raise InputError(Fault(placing.place_of(folder), message))
    return []
