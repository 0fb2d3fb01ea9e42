"""From a request's bytes to a study's keys. All that a body could make slow is bounded here."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from gridfront.client.gateway.refusals import Refusal
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import item_place, join_place, show
from gridfront.wire.limits import MAX_DEPTH

MAX_VALUES, MAX_KEYS = 1_000_000, 20_000
MAX_SETTINGS = 1_000
"""Their checks compare each with all others."""
MAX_KEY_CHARACTERS, MAX_TEXT_CHARACTERS = 200, 20_000

_NUMBERS = {int, float}


class _Ambiguous(dict[str, Any]):
    """A table that was written with these keys more than once."""

    repeated: list[str]


def study_keys(body: bytes) -> dict[str, Any]:
    """NaN passes, so that it is refused later with its place."""
    _check_size(body)
    try:
        keys = json.loads(body, object_pairs_hook=_table)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(Fault("the body", f"is not valid JSON in {where}: {error.msg}")) from None
    except UnicodeDecodeError:
        raise InputError(Fault("the body", "is not UTF-8; send it in that encoding")) from None
    except RecursionError:
        raise InputError(Fault("the body", f"is nested more than {MAX_DEPTH} deep")) from None
    except ValueError:
        raise InputError(Fault("the body", "has a number of thousands of digits")) from None
    if not isinstance(keys, dict):
        raise InputError(Fault("the body", f"is {show(keys)}; expected a study's keys, in braces"))
    if faults := [*_faults(keys, "", 0), *_long_settings(keys)]:
        raise InputError(faults)
    return keys


def _check_size(body: bytes) -> None:
    """By its punctuation, since a parsed body can take thirty times the memory."""
    parts = sum(map(body.count, (b"{", b"["))) + body.count(b'"') // 2
    for count, most, things in (
        (body.count(b","), MAX_VALUES, "values"),
        (parts, MAX_KEYS, "keys, texts, lists and tables"),
    ):
        if count > most:
            way = "use gRPC for so large a study"
            raise Refusal(413, f"the body has {count:,} {things}; the limit is {most:,}, so {way}")


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        table = _Ambiguous(table)
        table.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
    return table


def _faults(value: Any, place: str, depth: int) -> Iterator[Fault]:
    """What JSON can hold, and a study file or a message cannot."""
    if isinstance(value, str):
        yield from _text_faults(value, place, "is", MAX_TEXT_CHARACTERS)
    elif isinstance(value, dict | list) and depth > MAX_DEPTH + 1:
        yield Fault(place, f"is nested more than {MAX_DEPTH} deep")
    elif isinstance(value, list) and not set(map(type, value)) <= _NUMBERS:
        for index, item in enumerate(value):
            if isinstance(item, str | dict | list):
                own = join_place(place, item_place(index, item)[:MAX_KEY_CHARACTERS])
                yield from _faults(item, own, depth + 1)
    elif isinstance(value, dict):
        for key, item in value.items():
            refused = [*_text_faults(key, place or "the body", "has the key", MAX_KEY_CHARACTERS)]
            if key == "name" and isinstance(item, str):  # it is part of many places
                refused += _text_faults(item, join_place(place, key), "is", MAX_KEY_CHARACTERS * 5)
            if key == "_object" and isinstance(item, str) and not refused:
                continue  # a whole table of pandapower's, which its reader bounds
            yield from refused or _faults(item, join_place(place, key), depth + 1)
        for key in value.repeated if isinstance(value, _Ambiguous) else ():
            yield Fault(place or "the body", f"has the key {show(key)} twice; keep one")


def _text_faults(text: str, place: str, verb: str, most: int) -> Iterator[Fault]:
    if len(text) > most:
        yield Fault(place, f"{verb} {show(text[:100])}; expected at most {most:,} characters")
    elif text.encode(errors="replace").decode() != text:
        yield Fault(place, f"{verb} {show(text)}, with half a surrogate pair; expected Unicode")


def _long_settings(keys: dict[str, Any]) -> Iterator[Fault]:
    choose = keys.get("choose")
    tables = {key: keys.get(key) for key in ("objectives", "limits", "search", "choose")}
    tables["choose.limits"] = choose.get("limits") if isinstance(choose, dict) else None
    for place, table in tables.items():
        if isinstance(table, dict | list) and len(table) > MAX_SETTINGS:
            yield Fault(place, f"has {len(table):,} entries; the limit is {MAX_SETTINGS:,}")
