"""A rate from OpenEI's Utility Rate Database (URDB): JSON that is sent on as it is.

What its fields mean is the model's business. The client only tells it from a series.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridfront.inputs.cells import json_text, text
from gridfront.inputs.cells.text import problem
from gridfront.sdk.errors import show

MAX_BYTES = 2**20
"""A rate takes some 10 kB."""
WAY = 'a study takes it as tariff = { file = "rate.json" }'

_HEAD_BYTES, _MAX_DEPTH = 2**16, 10
_PRICES = r"(?:energyrate|demandrate|flatdemand)(?:structure|strux)"
_MARK = rf"(?:{_PRICES}|(?:energy|demand)week(?:day|end)sched(?:ule)?)"


def is_mine(beginning: str) -> bool:
    return bool(re.search(rf'"{_MARK}"\s*:', beginning[:_HEAD_BYTES], re.IGNORECASE))


def is_file(path: Path, or_answer: bool = False) -> bool:
    """`or_answer` also takes the API's answers that hold no prices, and its CSV."""
    head = text.read_head(path, _HEAD_BYTES).replace(b"\0", b"").decode("latin-1")
    answer = rf'^\W*(?:items|error)"\s*:|{_PRICES}'
    return is_mine(head) or (or_answer and bool(re.search(answer, head, re.IGNORECASE)))


def is_table(value: Mapping[Any, Any]) -> bool:
    return any(re.fullmatch(f"items|{_MARK}", str(key), re.IGNORECASE) for key in value)


def read(path: Path) -> dict[str, Any]:
    """The database's own download is a list of rates, which the API calls ``items``."""
    if len(data := text.read_head(path, MAX_BYTES + 1)) > MAX_BYTES:
        raise problem(f"is larger than the limit of {MAX_BYTES // 2**20} MiB; expected one rate")
    way = "save the rate as JSON from OpenEI's Utility Rate Database"
    found = json_text.parse(text.decode(data), way)
    if not isinstance(found, dict | list):
        raise problem(f"holds {show(found)}; expected a rate, in braces")
    rate: dict[str, Any] = plain(found if isinstance(found, dict) else {"items": found})
    return rate


def plain(value: Any, depth: int = 0) -> Any:
    """Data that a message can carry. Nothing in it is taken for a series, a day or a source."""
    if depth > _MAX_DEPTH:
        raise problem(f"is nested more than {_MAX_DEPTH} deep; expected a rate")
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, Mapping):
        return {plain(str(key)): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, depth + 1) for item in value]
    if isinstance(value, int) and abs(value) > 1e300:
        raise problem("has too long a number")
    if value is None or isinstance(value, int | float):
        return value
    return json_text.sendable(value)


def describe(data: Mapping[str, Any]) -> dict[str, Any]:
    """What ``gridfront inspect`` shows. The fields are checked when a study runs."""
    items = data.get("items", [data])
    rates = [own for own in items if isinstance(own, Mapping)] if isinstance(items, list) else []
    fields = {key.lower(): value for key, value in rates[0].items()} if rates else {}

    def words(*names: str) -> str | None:
        return next((str(fields[name]) for name in names if fields.get(name)), None)

    def periods(kind: str) -> int:
        found = fields.get(f"{kind}structure") or fields.get(f"{kind}strux")
        return len(found) if isinstance(found, list) else 0

    notices = [f"It is a tariff and no series: {WAY}, and checks its fields."]
    if len(rates) != 1:
        notices.append(f"It holds {len(rates):,} rates, and a study takes a file of one.")
    return {
        "format": "URDB rate",
        "utility": words("utility", "utilityname"),
        "name": words("name", "ratename"),
        "label": words("label"),
        "energy_periods": periods("energyrate"),
        "timed_demand_periods": periods("demandrate"),
        "flat_demand_periods": periods("flatdemand"),
        "notices": notices,
    }
