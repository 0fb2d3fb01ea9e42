"""Linear forms as messages."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk.linear import Expressions, LinearForm
from gridfront.v1 import form_pb2 as pb

_WIDTHS = {"squares": 3, "exclusive": 2}
_LENGTH_DELIMITED = 2


def pack(form: LinearForm) -> pb.LinearForm:
    message = pb.LinearForm()
    _fill(message, vars(form))
    return message


def _fill(message: Any, parts: Mapping[str, Any]) -> None:
    """Arrays go in as packed fields in the wire format, which is ten times as fast as by lists."""
    for name, part in parts.items():
        if isinstance(part, Expressions):
            _fill(getattr(message, name), part._asdict())
            continue
        field = message.DESCRIPTOR.fields_by_name[name]
        data = part.astype("<f8").tobytes() if field.type == field.TYPE_DOUBLE else _varints(part)
        head = _varints(np.array([field.number << 3 | _LENGTH_DELIMITED, len(data)]))
        message.MergeFromString(head + data)


def _varints(numbers: NDArray[Any]) -> bytes:
    """Of whole numbers from 0: seven bits a byte, and the eighth set in all but the last. All get
    the length of the largest."""
    whole = numbers.ravel().astype(np.uint64)
    digits = np.empty((len(whole), int(whole.max(initial=0)).bit_length() // 7 + 1), np.uint8)
    for place in range(digits.shape[1]):
        digits[:, place] = (whole >> np.uint64(7 * place)).astype(np.uint8) | 0x80
    digits[:, -1] &= 0x7F
    return digits.tobytes()


def unpack(message: pb.LinearForm) -> LinearForm:
    fields = {field.name: _field(message, field.name) for field in dataclasses.fields(LinearForm)}
    return LinearForm(**fields | {name: fields[name].reshape(-1, n) for name, n in _WIDTHS.items()})


def _field(message: Any, name: str) -> Any:
    value, field = getattr(message, name), message.DESCRIPTOR.fields_by_name[name]
    if isinstance(value, pb.Expressions):
        return Expressions(*(_field(value, part) for part in Expressions._fields))
    kinds = {field.TYPE_BOOL: bool, field.TYPE_INT64: np.intp}
    return np.array(value, kinds.get(field.type, float))
