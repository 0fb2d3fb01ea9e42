"""The keys about money and the years. Money is in any one currency, in today's prices."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from gridfront.sdk import Fault, Fraction, NonNegative, Parameters, Positive, Whole
from gridfront.sdk.checks import Efficiency, Flag, Given
from gridfront.sdk.parameters import Number

SIMULATED_YEARS = 5


def _yearly_share(least: float, most: float) -> tuple[Any, Any]:
    """The bounds are narrow, so that 0.5 is not taken for 0.5%."""

    def check(value: float) -> float:
        if not least <= value <= most:
            hint = f" ({value:g}% is {value / 100:g})" if least <= value / 100 <= most else ""
            raise ValueError(f"expected a share a year from {least:g} to {most:g}{hint}")
        return value

    return AfterValidator(check), Field(json_schema_extra={"minimum": least, "maximum": most})


Change = Annotated[Number, *_yearly_share(-0.3, 0.3)]
Loss = Annotated[Number, *_yearly_share(0, 0.2)]


class Investment(Parameters):
    """What any component may state, beside its prices by size."""

    capital_fixed: NonNegative = 0
    """Paid once, whatever the size, if that is above 0."""
    replacement_fixed: NonNegative | None = None
    """Likewise at each replacement. By default `capital_fixed`."""
    om_fixed_per_year: NonNegative = 0
    """Likewise each year."""
    grant_share: Fraction | None = None
    """Taken off the first capital cost. By default the study's."""
    existing: Flag = False
    """Whether it already stands. It then costs no capital and earns no salvage."""
    life_left: Efficiency | None = None
    """The share of its life that existing equipment has left. By default all."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["existing"] is False and _is_stated(given["life_left"]):
            yield Fault("life_left", "is given for new equipment; set existing = true, or drop it")
        if given["existing"] is not True:
            return
        if _is_stated(grant := given["grant_share"]):
            yield Fault("grant_share", f"is {grant:g}, and existing equipment costs no capital")
        count = given["count"]
        if isinstance(count, Mapping) and count.get("min", 0) != count.get("max"):
            way = "give the number that stands, and any more as another component"
            yield Fault("count", f"is a range, and the equipment is existing; {way}")


class Ageing(Investment):
    """What a renewable source or a battery may state."""

    degradation_per_year: Loss = 0
    """The share of its output or capacity that it loses each year, compounded."""
    degradation_limit: Efficiency | None = None
    """It is replaced once it has lost this share, if its life has not ended before."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from Investment.conflicts(given)
        if _is_stated(limit := given["degradation_limit"]):
            if given["degradation_per_year"] == 0:
                yield Fault("degradation_per_year", "is missing or 0; degradation_limit needs it")
            if limit > 0.5:
                expected = "expected the share lost, at most 0.5"
                hint = f" ({limit:.0%} left is {1 - limit:.3g})" if limit < 1 else ""
                yield Fault("degradation_limit", f"is {limit:g}; {expected}{hint}")


class Escalation(Parameters):
    """How much prices rise each year beyond inflation, from the second year."""

    grid: Change = 0
    """The whole bill, credits included."""
    fuel: Change = 0
    om: Change = 0


class Project(Parameters):
    project_years: Annotated[Positive, Field(le=200)]
    discount_rate: Fraction
    """Real, that is after inflation, per year."""
    replacement: Literal["linear_salvage", "no_salvage", "sinking_fund"] = "linear_salvage"
    capital_fixed: NonNegative = 0
    """Paid once by any design that builds something."""
    om_fixed_per_year: NonNegative = 0
    """Likewise each year."""
    grant_share: Fraction = 0
    """Taken off `capital_fixed`, and off the capital of each component that states none."""
    escalation_per_year: Escalation | None = None
    load_growth_per_year: Change = 0
    """It scales every step, from the second year."""
    simulated_years: Annotated[Whole, Field(ge=2)] | None = None
    """Where load grows or equipment degrades: how many years to interpolate between. Replacements
    add some. By default 5, or all where that would not halve the work."""
    base_case: Flag | None = None
    """Whether designs are set against the grid alone, or off-grid against diesel alone. By default
    only where there is a grid."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        has_grid = given["grid"] is not None
        has_fuel = given["diesel"] is not None or bool(given["generators"])
        if given["base_case"] is True and not (has_grid or has_fuel):
            way = "give a grid or diesel, which may have count = 0"
            yield Fault("base_case", f"is true, and there is nothing to compare with; {way}")
        if isinstance(rises := given["escalation_per_year"], Mapping):
            for key, has, what in (("grid", has_grid, "grid"), ("fuel", has_fuel, "generator")):
                if rises.get(key) and not has:
                    yield Fault(f"escalation_per_year.{key}", f"is given, and there is no {what}")
        if (components := _components(given)) is None:
            return
        changes = [own.get("degradation_per_year") for own in components]
        changes.append(given["load_growth_per_year"])
        if _is_stated(given["simulated_years"]) and not any(changes):
            way = "give load_growth_per_year or a degradation_per_year, or drop it"
            yield Fault("simulated_years", f"is given, and all years are operated alike; {way}")
        new = [own for own in components if own.get("existing") is not True]
        for key in ("capital_fixed", "om_fixed_per_year", "grant_share"):
            if not new and _is_stated(given[key]) and given[key]:
                yield Fault(key, f"is {given[key]:g}, and the study has nothing new to build")


def _is_stated(value: Any) -> bool:
    return value is not None and value is not ...


def _components(given: Given) -> list[Mapping[str, Any]] | None:
    """As they were written, or None if some cannot be read."""
    found: list[Any] = []
    for key in ("renewables", "battery", "converter", "diesel", "generators"):
        found += given[key] if isinstance(given[key], list) else [given[key]]
    if isinstance(given["battery"], Mapping):
        found.append(given["battery"].get("power"))
    found = [own for own in found if own is not None]
    return found if all(isinstance(own, Mapping) for own in found) else None
