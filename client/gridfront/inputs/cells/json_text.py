"""From the text of a JSON file to plain data, with errors that say where it is broken."""

import json
from typing import Any

from gridfront.inputs.cells.text import problem
from gridfront.sdk.errors import show

MAX_PARTS = 5_000_000
"""Lists and tables. Parsed, an empty one takes twenty times its bytes."""


def parse(written: str, way: str) -> Any:
    """NaN and Infinity pass. `way` says how to come by a sound file."""
    if (parts := written.count("[") + written.count("{")) > MAX_PARTS:
        raise problem(f"has {parts:,} lists and tables; the limit is {MAX_PARTS:,}")
    try:
        return json.loads(written, object_pairs_hook=_once_each, parse_int=_whole, strict=False)
    except RecursionError:
        raise problem("is nested too deeply") from None
    except json.JSONDecodeError as error:
        if not written.lstrip().startswith(("{", "[")):
            first = written.lstrip()[:30].split("\n")[0]
            kind = "a web page" if first.startswith("<") else f"not JSON: it begins {show(first)}"
            raise problem(f"is {kind if first else 'empty'}; {way}") from None
        near = show(written[error.pos : error.pos + 30].split("\n")[0])
        where = f"line {error.lineno}, column {error.colno}"
        at = f"at {near}" if written[error.pos :].strip() else "where it ends too early"
        raise problem(
            f"is not valid JSON in {where}, {at}: {error.msg}; mend it, or {way}"
        ) from None


def sendable(words: object) -> str:
    """JSON can spell half a surrogate pair, which a message cannot carry."""
    return str(words).encode(errors="replace").decode()


def _whole(digits: str) -> int | float:
    """Python refuses an integer of thousands of digits, and a message holds only doubles."""
    return int(digits) if len(digits) < 16 else float(digits)


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table and table[key] != value:
            raise problem(f"has the key {show(key)} twice, with different values; keep one")
        table[key] = value
    return table
