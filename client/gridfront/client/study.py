"""A study: a model with its parameters, what to aim for, and how to search."""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridfront.client import message
from gridfront.client.functions.model import Function
from gridfront.inputs.cells.text import decode, problem, read_bytes
from gridfront.inputs.sources import network
from gridfront.inputs.sources.reader import is_source
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import item_place, show, way_out

StrPath = str | os.PathLike[str]


class Study:
    """The keys of a study file, as arguments. Its files are read at once, and it never changes.

    A series may also be a NumPy array or a pandas series, in its parameter's unit. One with a
    `DatetimeIndex` is laid on the time axis by its dates. A frame stands for a table of its
    columns, as `weather` wants; one with a column ``name`` stands for a list, a table a row. Paths
    are relative to `folder`.
    """

    _function: Function | None = None

    def __init__(
        self,
        *,
        model: str,
        objectives: Sequence[str],
        parameters: Mapping[str, Any] | None = None,
        limits: Mapping[str, Mapping[str, float]] | None = None,
        search: Mapping[str, Any] | None = None,
        choose: Mapping[str, Any] | None = None,
        rolling: Mapping[str, Any] | None = None,
        time: Mapping[str, Any] | None = None,
        folder: StrPath = ".",
    ) -> None:
        values = (model, objectives, limits, search, choose, rolling, time, parameters)
        data = {k: v for k, v in zip(message.KEYS, values, strict=True) if v is not None}
        self._load(data, Path(folder), "")

    def _load(self, data: Mapping[str, Any], folder: Path, source: str) -> "Study":
        self._data, self._folder, self._source = _copy(data), folder.absolute(), source
        try:
            self._message, self._settings = message.build(self._data, self._folder)
        except InputError as error:
            raise InputError(error.faults, source) from None
        return self

    @property
    def model(self) -> str:
        return self._message.problem.model

    @property
    def objectives(self) -> tuple[str, ...]:
        return tuple(self._message.objectives)

    @property
    def notices(self) -> tuple[str, ...]:
        """What was assumed or changed in reading the files."""
        return tuple(self._message.notices)

    def to_dict(self) -> dict[str, Any]:
        """A copy of the keys as they were given."""
        return dict(_copy(self._data))

    def replace(self, changes: Mapping[str, Any]) -> "Study":
        """A study with other values at dotted keys. None removes a key.

        A component goes by its name: ``{"parameters.renewables.pv.count": 0, "search.seed": 2}``.
        """
        other = object.__new__(Study)
        other._function = self._function
        return other._load(changed(self._data, changes), self._folder, self._source)

    def __repr__(self) -> str:
        return f"Study(model={self.model!r}, objectives={list(self.objectives)!r})"


def load_study(path: StrPath) -> Study:
    """Read a study file and the files that it names."""
    return study_from(read_keys(path), path)


def read_keys(path: StrPath) -> dict[str, Any]:
    try:
        text = decode(read_bytes(Path(path)), guess=False)
        for number, line in enumerate(text.split("\n"), 1):
            if "\ufffd" in re.split(r"(?:^|\s)#", line)[0]:
                raise problem(f"is not UTF-8 in line {number}; save it with that encoding")
        return tomllib.loads(text)
    except InputError as error:
        raise InputError(error.under("the file"), os.fspath(path)) from None
    except RecursionError:
        raise InputError(Fault("the file", "is nested too deeply"), os.fspath(path)) from None
    except ValueError as error:
        raise InputError(_syntax_fault(str(error), text), os.fspath(path)) from None


def study_from(keys: Mapping[str, Any], path: StrPath) -> Study:
    return object.__new__(Study)._load(keys, Path(path).parent, os.fspath(path))


def changed(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(_copy(data))
    for dotted, value in changes.items():
        *parents, last = dotted.split(".")
        table: Any = result
        for key in parents:
            slot = _slot(table, key, dotted)
            table = table[slot] if isinstance(table, list) else table.setdefault(slot, {})
        slot = _slot(table, last, dotted)
        if value is not None:
            table[slot] = value
        elif isinstance(table, list) or slot in table:
            del table[slot]
    return result


def require(data: Any, dotted: str) -> None:
    """Refuse a dotted key that the study does not have."""
    for key in dotted.split("."):
        slot = _slot(data, key, dotted)
        if isinstance(data, dict) and key not in data:
            raise InputError(Fault(dotted, f"is not in the study; {way_out(key, data)}"))
        data = data[slot]


def as_given(resolved: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A study as a service settled it, with what only the client reads put back."""
    study, time = dict(resolved), given.get("time", {})
    if given.get("parameters"):
        study["parameters"] = with_sources(study["parameters"], given["parameters"])
    if time.get("years"):
        study["time"] = {key: study["time"].get(key, value) for key, value in time.items()}
    return study


def with_sources(resolved: Any, given: Any, key: str = "") -> Any:
    """Parameters as a service settled them, with their series put back as the study gave them."""
    if isinstance(given, pd.Series | pd.DataFrame | np.ndarray) or network.is_foreign(given, key):
        return resolved
    if resolved is None or is_source(given, key):
        return given
    if isinstance(given, dict) and isinstance(resolved, dict):
        merged = {k: with_sources(resolved.get(k), given.get(k), k) for k in given | resolved}
        return {key: value for key, value in merged.items() if value is not None}
    if isinstance(given, list) and isinstance(resolved, list) and len(given) == len(resolved):
        return list(map(with_sources, resolved, given))
    return resolved


def _slot(table: Any, key: str, dotted: str) -> Any:
    if isinstance(table, dict):
        return key
    if not (isinstance(table, list) and (key.isdecimal() or dict in map(type, table))):
        raise InputError(Fault(dotted, f"cannot be set inside {show(table)}; expected a table"))
    names = [item_place(index, item).strip("[]") for index, item in enumerate(table)]
    if key not in names:
        raise InputError(Fault(dotted, f"names {show(key)}; {way_out(key, names)}"))
    return names.index(key)


def _copy(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _copy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copy(item) for item in value]
    if isinstance(value, pd.Series | pd.DataFrame | np.ndarray):
        return value.copy()
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _syntax_fault(reason: str, text: str) -> Fault:
    where = re.search(r" \(at line (\d+), column \d+\)", reason)
    if not where:
        return Fault("the file", f"is not valid TOML: {reason}")
    line = text.split("\n")[int(where[1]) - 1].strip()
    hints = {
        r"[\u201c\u201d\u2018\u2019]": "use straight quotes",
        r'"[^"]*\\': "write a path with / or in 'single quotes'",
        r"= *-?\d+,\d": "write decimals with a point",
        r"= *[\d.]+ *%": "write a share as a fraction (20% is 0.2)",
        r"\xa0": "it holds a no-break space",
    }
    hint = next((f"; {words}" for form, words in hints.items() if re.search(form, line)), "")
    return Fault(
        f"line {where[1]}", f"is not valid TOML, {show(line)}: {reason[: where.start()]}{hint}"
    )
