"""``tariff = { file = "rate.json" }``, or the same rate written out."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gridfront.inputs.formats import rate
from gridfront.inputs.sources import document
from gridfront.inputs.sources.file import naming

KEY = "tariff"


def read(
    value: Mapping[str, Any], find: Callable[[str], Path], as_series: Callable[[], object]
) -> Any | None:
    """The rate as plain data. None for anything else, since a model may have a series or a table
    of its own by this name. `as_series` raises if a file cannot be that."""
    if not isinstance(name := value.get("file"), str):
        return rate.plain(value) if rate.is_table(value) else None
    path = find(name)
    with naming(name):
        is_rate = rate.is_file(path, or_answer=True)
    if not document.is_meant(value, is_rate, (".json",), as_series, ("rate", KEY)):
        return None
    with naming(name):
        return rate.read(path)
