"""The kinds of series that devices take."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from gridfront.sdk import Fault, Floats, InputError, Name, Series


def _as_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_numbers(item) for item in value]
    if isinstance(value, dict):
        return {key: _as_numbers(item) for key, item in value.items()}
    return int(value) if isinstance(value, bool) else value


def whole(values: Floats) -> Floats:
    if (parts := np.flatnonzero(values % 1)).size:
        expected = "expected a whole number, which holds for the whole step"
        raise InputError(Fault(f"[{parts[0]}]", f"is {values[parts[0]]:g}; {expected}"))
    return values


Power = Annotated[Floats, Series("kW", minimum=0)]
Price = Annotated[Floats, Series("currency/kWh")]
Switch = Annotated[
    Floats, Series("", minimum=0, maximum=1), BeforeValidator(_as_numbers), AfterValidator(whole)
]
Emissions = dict[Name, Annotated[Floats, Series("kg/kWh", minimum=0)]]
# Defaults are checked as values are, so these become series and tables.
ZERO: Any = 0
ONE: Any = 1
