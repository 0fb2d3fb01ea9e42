"""Linear forms as messages."""

import dataclasses
from typing import Any

import numpy as np

from gridfront.sdk.linear import Expressions, LinearForm
from gridfront.v1 import form_pb2 as pb

_WIDTHS = {"squares": 3, "exclusive": 2}


def pack(form: LinearForm) -> pb.LinearForm:
    def plain(value: Any) -> Any:
        if isinstance(value, Expressions):
            return {name: array.tolist() for name, array in value._asdict().items()}
        return value.ravel().tolist()

    return pb.LinearForm(**{name: plain(value) for name, value in vars(form).items()})


def unpack(message: pb.LinearForm) -> LinearForm:
    fields = {field.name: _field(message, field.name) for field in dataclasses.fields(LinearForm)}
    return LinearForm(**fields | {name: fields[name].reshape(-1, n) for name, n in _WIDTHS.items()})


def _field(message: Any, name: str) -> Any:
    value, field = getattr(message, name), message.DESCRIPTOR.fields_by_name[name]
    if isinstance(value, pb.Expressions):
        return Expressions(*(_field(value, part) for part in Expressions._fields))
    return np.array(
        list(value), {field.TYPE_BOOL: bool, field.TYPE_INT64: np.intp}.get(field.type, float)
    )
