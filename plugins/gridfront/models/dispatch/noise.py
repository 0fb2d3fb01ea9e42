"""Measurements a little out of range are read as the nearest that is in it."""

from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import AfterValidator, Field

from gridfront.sdk import Fault, Floats, InputError, Number, Series

if TYPE_CHECKING:  # the parameters import this file
    from gridfront.models.dispatch.parameters import DispatchParameters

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


def clipped(parameters: "DispatchParameters") -> tuple["DispatchParameters", list[str]]:
    """The parameters without their noise, and a notice for each unit that had any."""
    sources, stores, notices = list(parameters.renewables), list(parameters.storage), []
    for index, source in enumerate(sources):
        if count := np.count_nonzero(source.available < 0):
            sources[index] = source.model_copy(update={"available": source.available.clip(0)})
            notices.append(
                f"{source.name} has an available below 0 in {count:,} of the steps, down to "
                f"{source.available.min():g} kW. That is taken for noise, and read as 0."
            )
    for index, store in enumerate(stores):
        if (charge := min(max(store.soc_start, 0.0), 1.0)) != store.soc_start:
            stores[index] = store.model_copy(update={"soc_start": charge})
            notices.append(
                f"{store.name} has a soc_start of {store.soc_start:g}. That is taken for noise, "
                f"and read as {charge:g}."
            )
    return parameters.model_copy(update={"renewables": sources, "storage": stores}), notices
