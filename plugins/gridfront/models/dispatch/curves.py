"""The keys of curves over a unit's power, which are linear between their points."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from gridfront.sdk import Fault, NonNegative, Parameters, Positive
from gridfront.sdk.checks import Efficiency, Given

# Each point adds a column to every step of the linear form.
_POINTS = Field(min_length=1, max_length=32)


class CostCurve(Parameters):
    """A cost per hour while it runs, linear between the points, on top of its other costs."""

    power_kw: Annotated[list[NonNegative], _POINTS]
    """Rising, from min_kw or less to max_kw or more."""
    cost_per_hour: Annotated[list[NonNegative], _POINTS]

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from _points(given, "cost_per_hour")


class EfficiencyCurve(Parameters):
    """The rate at which the stored energy changes is 0 at 0 kW, exact at each point and linear
    between them."""

    power_kw: Annotated[list[Positive], _POINTS]
    """Rising, up to the store's most power or more."""
    efficiency: Annotated[list[Efficiency], _POINTS]

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from _points(given, "efficiency")


def rates_rise(given: Given, curve: str, exponent: int) -> Iterator[Fault]:
    """More power must move more energy, at power x efficiency to that `exponent`."""
    table = given[curve] if isinstance(given[curve], Mapping) else {}
    powers, shares = (_numbers(table.get(key)) for key in ("power_kw", "efficiency"))
    if len(powers) != len(shares) or min(shares, default=0) <= 0:
        return
    rates = [kw * share**exponent for kw, share in zip(powers, shares, strict=True)]
    for i in range(1, len(rates)):
        if rates[i] <= rates[i - 1] and powers[i] > powers[i - 1]:
            found = f"is {shares[i]:g}, so the stored energy changes by {rates[i]:.4g} kW"
            expected = f"expected more than the {rates[i - 1]:.4g} kW of the point before"
            yield Fault(f"{curve}.efficiency[{i}]", f"{found}; {expected}")


def spans(given: Given, curve: str, lowest: str | None, highest: str) -> Iterator[Fault]:
    """The powers of a unit's `curve` must reach those of its keys `lowest` and `highest`."""
    table = given[curve]
    powers = _numbers(table.get("power_kw") if isinstance(table, Mapping) else None)
    low, high = given[lowest] if lowest else None, given[highest]
    if powers and isinstance(low, int | float) and min(powers) > low:
        expected = f"expected a point at {lowest}, {low:g}, or below"
        yield Fault(f"{curve}.power_kw", f"starts at {min(powers):g}; {expected}")
    if powers and isinstance(high, int | float) and max(powers) < high:
        expected = f"expected a point at {highest}, {high:g}, or above"
        yield Fault(f"{curve}.power_kw", f"ends at {max(powers):g}; {expected}")


def _points(given: Given, key: str) -> Iterator[Fault]:
    powers, values = _numbers(given["power_kw"]), _numbers(given[key])
    if powers and values and len(powers) != len(values):
        yield Fault(key, f"has {len(values)} values; expected {len(powers)}, one for each power_kw")
    for index, (low, high) in enumerate(pairwise(powers), 1):
        if high <= low:
            yield Fault(f"power_kw[{index}]", f"is {high:g}; expected more than {low:g} before it")


def _numbers(value: Any) -> list[float]:
    """Empty if it is no list of numbers, which is a fault of its own."""
    is_right = isinstance(value, list) and all(isinstance(item, int | float) for item in value)
    return list(value) if is_right else []
