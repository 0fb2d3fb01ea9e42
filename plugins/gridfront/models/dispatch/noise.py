"""The keys that hold measurements, which may lie a little out of range."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from gridfront.sdk import Fault, Floats, InputError, Number, Series

_CHARGE = 0.01
_KW, _SHARE = 0.05, 0.01
_ROUNDING = 1e-12


def _charge(value: float) -> float:
    if abs(value - 0.5) > 0.5 + _CHARGE + _ROUNDING:
        hint = f" ({value:g}% is {value / 100:g})" if 2 <= value <= 100 else ""
        raise ValueError(f"expected a fraction from 0 to 1{hint}, or within {_CHARGE:g} of that")
    return value


def _output(kw: Floats) -> Floats:
    noise = max(_KW, _SHARE * kw.max())
    if (wrong := np.flatnonzero(kw < -noise - _ROUNDING)).size:
        is_series = kw.min() < kw.max()
        more = f" ({wrong.size - 1:,} more like it)" * (is_series and wrong.size > 1)
        expected = f"expected 0 kW or more, or noise down to {-noise:.3g}"
        raise InputError(
            Fault(f"[{wrong[0]}]" * bool(is_series), f"is {kw[wrong[0]]:g}{more}; {expected}")
        )
    return kw


Charge = Annotated[
    Number,
    AfterValidator(_charge),
    Field(json_schema_extra={"minimum": -_CHARGE, "maximum": 1 + _CHARGE}),
]
Output = Annotated[Floats, Series("kW"), AfterValidator(_output)]
