"""Parameters that take one value a step."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic_core import core_schema

from gridfront.sdk.arrays import Floats
from gridfront.sdk.errors import Fault, InputError, nearest, show


@dataclass(frozen=True)
class Measured:
    """A table's column on its way to a series parameter. An empty unit is an unstated one."""

    values: Floats
    unit: str = ""
    name: str = ""

    def __str__(self) -> str:
        return "one column"


@dataclass
class Lengths:
    """Validation context: holds series to `steps` values, or notes their lengths without it."""

    steps: int | None = None
    origin: str = ""
    seen: Counter[int] = field(default_factory=Counter)
    series: int = 0
    assumed_units: dict[str, str] = field(default_factory=dict)
    """By the name of each column that states none."""


@dataclass(frozen=True)
class Series:
    """Marks a parameter as a series: ``load: Annotated[Floats, Series("kW", minimum=0)]``.

    The user gives a number, a list or a source. The model gets a read-only array of finite values,
    one a step, in `unit`. From a source with many columns, such as a weather file, `column` is
    taken, or the first of several that it has.
    """

    unit: str
    minimum: float = -np.inf
    maximum: float = np.inf
    column: str | tuple[str, ...] = ""

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(
        self, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        bounds = {"minimum": self.minimum, "maximum": self.maximum}
        number = {"type": "number"} | {k: v for k, v in bounds.items() if np.isfinite(v)}
        forms = [number, {"type": "array", "items": number}, {"type": "object"}]
        return {"anyOf": forms, "x-series-unit": self.unit}

    def _validate(self, value: Any, info: ValidationInfo) -> Floats:
        lengths = info.context if isinstance(info.context, Lengths) else Lengths()
        lengths.series += 1
        values = self._numbers(value, lengths)
        faults = self._out_of_range(values)
        if values.ndim == 0:
            values = np.full(lengths.steps or 1, values)
        else:
            lengths.seen[len(values)] += 1
            if lengths.steps not in (None, len(values)):
                expected = f"expected {lengths.steps:,}, {lengths.origin}"
                faults.append(Fault("", f"has {len(values):,} values; {expected}"))
        if faults:
            raise InputError(faults)
        values.flags.writeable = False
        return values

    def _numbers(self, value: Any, lengths: Lengths) -> Floats:
        if isinstance(value, Mapping) and "unusable" not in value:
            names = [self.column] if isinstance(self.column, str) else self.column
            if (name := next((name for name in names if name in value), None)) is None:
                raise InputError(_unresolved(value))
            value = value[name]
        if isinstance(value, Mapping):  # a weather's column that the client could not lay out
            raise InputError(Fault("", str(value.get("unusable", "is a table; expected a series"))))
        if isinstance(value, Measured):
            if self.unit and value.unit and value.unit != self.unit:
                raise InputError(Fault("", f"is in {show(value.unit)}; expected {self.unit}"))
            if self.unit and not value.unit:
                lengths.assumed_units[value.name] = self.unit
            value = value.values
        if isinstance(value, list | tuple):
            for index, item in enumerate(value):
                if not _is_number(item):
                    raise InputError(Fault(f"[{index}]", f"is {show(item)}; expected a number"))
        elif not (_is_number(value) or (isinstance(value, np.ndarray) and value.ndim == 1)):
            raise ValueError('expected a number, a list or a source such as { file = "x.csv" }')
        values = np.array(value, dtype=np.float64)
        if values.size == 0:
            raise ValueError("expected at least one value")
        return values

    def _out_of_range(self, values: Floats) -> list[Fault]:
        finite = np.isfinite(values)
        checks = (
            (~finite, "a finite number"),
            (finite & (values < self.minimum), f"{self.minimum:g} {self.unit} or more"),
            (finite & (values > self.maximum), f"at most {self.maximum:g} {self.unit}"),
        )
        faults = []
        for wrong, expected in checks:
            if (where := np.flatnonzero(wrong)).size:
                place = f"[{where[0]}]" if values.ndim else ""
                more = f" ({where.size - 1:,} more like it)" if where.size > 1 else ""
                faults.append(
                    Fault(place, f"is {show(values.flat[where[0]])}{more}; expected {expected}")
                )
        return faults


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _unresolved(table: Mapping[str, Any]) -> Fault:
    if columns := [key for key, value in table.items() if isinstance(value, Measured)]:
        columns += map(str, table.get("other_columns", ()))
        return Fault("column", f"is missing; expected one of {', '.join(columns)}")
    for key in table:
        meant = nearest(key, ("file", "profile", "sample"))
        if meant == key:
            return Fault(key, "must be text, and is read by the client; a service takes numbers")
        if meant:
            return Fault(key, f"is not a known key; did you mean {meant!r}?")
    return Fault("", "names no source; expected a file, profile or sample key")
