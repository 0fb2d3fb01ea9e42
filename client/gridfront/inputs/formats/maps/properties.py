"""Features' properties as components' keys, by the rules for the columns of a table."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from gridfront.inputs.cells import json_text, numbers
from gridfront.inputs.cells.text import problem
from gridfront.inputs.formats import records
from gridfront.sdk.errors import show

MAX_KEYS = 2_000
POSITION = ("latitude", "longitude", "x_m", "y_m")

# What GIS tools and OpenStreetMap's exports number features by, the most telling first.
_IDS = ("id", "full_id", "osm_id", "osm_way_id", "fid", "objectid", "ogc_fid")
_MAX_DEPTH = 8

Properties = dict[str, Any]


def keys_of(
    features: dict[int, Properties], ignore: Sequence[str], decimal: str | None
) -> dict[int, Properties]:
    """By each feature's number. The keys may be dotted."""
    headings = dict.fromkeys(key for own in features.values() for key in own)
    if len(headings) > MAX_KEYS:
        raise problem(f"has {len(headings):,} different properties; the limit is {MAX_KEYS:,}")
    is_ignored = records.ignoring(ignore)
    keys = {own: records.key_of(json_text.sendable(own)) for own in headings}
    keys = {own: key for own, key in keys.items() if key[0] in _IDS or not is_ignored(key[0])}
    # Overpass writes "@id", "@timestamp" and the like, of which only the first says anything here.
    keys = {own: key for own, key in keys.items() if own == "@id" or own[:1].strip("@")}
    columns: dict[str, list[tuple[int, Any]]] = {own: [] for own in keys}
    for number, own in features.items():
        for heading, value in own.items():
            if heading in keys and (value := _tidy(value, number)) is not None:
                columns[heading].append((number, value))
    found: dict[int, Properties] = {number: {} for number in features}
    for heading, cells in columns.items():
        key, factor = keys[heading]
        for number, value in _values(key, factor, cells, decimal):
            if found[number].setdefault(key, value) != value and key not in _IDS:
                raise problem(
                    f"has two properties for {show(key)} in feature {number:,}; rename one"
                )
    return found


def take_name(keys: Properties, feature_id: Any) -> tuple[str | None, str | None]:
    """Its name and its id, which are taken out of `keys`."""
    ids = [*(keys.pop(key, None) for key in _IDS), feature_id]
    return _label(keys.pop("name", None)), next(filter(None, map(_label, ids)), None)


def _label(value: Any) -> str | None:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return (
        json_text.sendable(value).strip() or None if isinstance(value, str | int | float) else None
    )


def _values(
    key: str, factor: float, cells: list[tuple[int, Any]], decimal: str | None
) -> Iterator[tuple[int, Any]]:
    """OpenStreetMap has only text, and so has a layer that was made from a CSV file."""
    texts = [own for _, own in cells if isinstance(own, str)]
    is_text = records.is_textual(key) or key in _IDS
    mark = "" if is_text else decimal or numbers.decimal_mark(texts, (), ",")
    for number, value in cells:
        if isinstance(value, str):
            yield number, records.value_of(value, mark, factor)
        elif factor == 1:
            yield number, value
        elif all(type(own) in (int, float) for own in _listed(value)):
            scaled = [own * factor for own in _listed(value)]
            yield number, scaled if isinstance(value, list) else scaled[0]
        else:
            found = f"{show(value)} for {show(key)} in feature {number:,}"
            raise problem(f"has {found}; expected numbers, since its heading gives a unit")


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _tidy(value: Any, number: int, depth: int = 0) -> Any:
    """None for what is empty. A GIS may save a table or a list as a text of JSON."""
    if depth > _MAX_DEPTH:
        raise problem(f"has a property in feature {number:,} that is nested too deeply")
    if isinstance(value, str):
        value = json_text.sendable(value).strip()
        if depth or not value.startswith(('{"', '{ "', "[ ")):
            return value or None
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            return value
    if isinstance(value, dict):
        items = ((key, _tidy(own, number, depth + 1)) for key, own in value.items())
        return {json_text.sendable(key): own for key, own in items if own is not None} or None
    if isinstance(value, list):
        return [_tidy(own, number, depth + 1) for own in value]
    return None if value != value and not depth else value
