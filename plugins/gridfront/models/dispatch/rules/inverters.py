"""An inverter that several units share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from gridfront.models.dispatch.plant import Plant, Steps
from gridfront.models.dispatch.rules.rule import Breach, Rule
from gridfront.sdk import Fault, Floats, FormBuilder, Indices, Name, Parameters, Positive
from gridfront.sdk.checks import Given
from gridfront.sdk.errors import show, way_out

# When nothing is feasible, the load gives way before an inverter does.
_WEIGHT = 3.0


class Inverter(Parameters):
    name: Name
    max_kw: Positive
    """Either way, for the sum of its units' powers."""
    units: Annotated[list[Name], Field(min_length=1)]
    """Names of renewables and stores."""


def unknown_units(given: Given) -> Iterator[Fault]:
    """`given` has the model's own keys."""
    names = [_key(part, "name") for key in ("renewables", "storage") for part in _list(given[key])]
    known = [name for name in names if isinstance(name, str)]
    for index, inverter in enumerate(_list(given["inverters"])):
        units = _list(_key(inverter, "units"))
        for at, name in enumerate(units):
            place = f"inverters[{index}].units[{at}]"
            if isinstance(name, str) and name not in known:
                way = way_out(name, known) if known else "the study has none"
                yield Fault(place, f"is {show(name)}, which is no renewable or store; {way}")
            elif isinstance(name, str) and name in units[:at]:
                yield Fault(place, f"is {show(name)} again; name each unit once")


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _key(part: Any, key: str) -> Any:
    return part.get(key) if isinstance(part, Mapping) else getattr(part, key, None)


@dataclass(frozen=True)
class Shared(Rule):
    name: str
    max_kw: float
    units: Indices

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        over = form.breaches(np.full(len(into), _WEIGHT))
        for sign in (1, -1):
            through = [(sign, into[:, self.units]), (-sign, out[:, self.units])]
            form.require([*through, (-1, over)], "<=", self.max_kw)

    def breaches(self, steps: Steps, power: Floats) -> Iterator[Breach]:
        over = np.abs(power[..., self.units].sum(axis=2)) - self.max_kw
        yield Breach(over, f"the inverter {self.name} carries", "kW more than its max_kw")

    def impossibilities(self, plant: Plant, steps: Steps) -> Iterator[tuple[int | None, str]]:
        least = steps.lower[:, self.units].sum(axis=1)
        for t in np.flatnonzero(least - self.max_kw > plant.tolerance)[:1].tolist():
            limit = f"its max_kw is {self.max_kw:g}"
            forced = f"{least[t]:,.6g} kW that is not curtailable"
            yield t, f"the inverter {self.name} must carry {forced}, and {limit}"

    def holding(self, plant: Plant, kw: Floats, rising: bool) -> Iterator[str]:
        if kw[self.units].sum() * (1 if rising else -1) > self.max_kw - 100 * plant.tolerance:
            yield f"the inverter {self.name} is at its max_kw"
