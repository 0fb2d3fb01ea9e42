"""``tariff = { file = "rate.json" }``, or the same rate written out."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gridfront.inputs.formats import rate
from gridfront.inputs.sources.file import naming
from gridfront.sdk import Fault, InputError

KEY = "tariff"


def read(
    value: Mapping[str, Any], find: Callable[[str], Path], as_series: Callable[[], object]
) -> Any | None:
    """The rate as plain data. None for anything else, since a model may have a series or a table
    of its own by this name. `as_series` raises if a file cannot be that."""
    if not isinstance(name := value.get("file"), str):
        return rate.plain(value) if rate.is_table(value) else None
    path, others = find(name), sorted(map(str, value.keys() - {"file"}))
    with naming(name):
        is_rate = rate.is_file(path, or_answer=True)
    if not is_rate:
        if others or not name.lower().endswith(".json"):
            return None
        try:
            as_series()
            return None
        except InputError:
            pass
    if others:
        way = "a rate takes no other key, so remove it or move it out of the tariff"
        raise InputError(Fault(key, f"is given beside a rate's file; {way}") for key in others)
    with naming(name):
        return rate.read(path)
