"""Plain data as protobuf's `Struct`. Unlike the library's JSON route, this lets NaN through, so
that it is refused later with its place."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from google.protobuf.struct_pb2 import Struct, Value

from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import show
from gridfront.wire.limits import MAX_DEPTH

# Up to here a double holds every whole number.
_EXACT = 2**53


def pack(data: Mapping[str, Any], place: str = "") -> Struct:
    struct = Struct()
    for key, value in data.items():
        try:
            struct[key] = value
        except (ValueError, TypeError, OverflowError):
            expected = "expected only numbers, text, true, false, lists and tables"
            if callable(value):
                expected += "; give code to Client(plugins=[...]) as a plugin, and its name here"
            raise InputError(Fault(key, f"is {show(value)}; {expected}").under(place)) from None
    return struct


def unpack(struct: Struct, depth: int = 0) -> dict[str, Any]:
    """A `Struct` has no integers, so whole numbers come back as such. Keys come back sorted."""
    return {key: _plain(value, depth + 1) for key, value in sorted(struct.fields.items())}


def numbers(values: Floats) -> list[float]:
    """As `unpack` gives a list of them."""
    plain = values.astype(object)
    whole = (values == np.trunc(values)) & (np.abs(values) <= _EXACT)
    plain[whole] = values[whole].astype(np.int64)
    return list(plain.tolist())


def _plain(value: Value, depth: int) -> Any:
    kind = value.WhichOneof("kind")
    if kind == "number_value":
        number = value.number_value
        return int(number) if number.is_integer() and abs(number) <= _EXACT else number
    if kind not in ("struct_value", "list_value"):
        return None if kind in (None, "null_value") else getattr(value, str(kind))
    if depth > MAX_DEPTH:
        raise InputError(Fault("the study", f"is nested more than {MAX_DEPTH} deep"))
    if kind == "struct_value":
        return unpack(value.struct_value, depth)
    return [_plain(item, depth + 1) for item in value.list_value.values]
