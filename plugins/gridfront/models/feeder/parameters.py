"""The feeder model's keys. Money is in any one currency."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from gridfront.models.renewables import parameters as physics
from gridfront.sdk import (
    Fault,
    Floats,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Series,
    Whole,
    checks,
)
from gridfront.sdk.checks import Flag, Given

_ONE: Any = 1


def _element(value: Any) -> int | str:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("expected a name in quotes, or a whole number that is an index")
    return value


Elements = Annotated[
    list[Annotated[int | str, BeforeValidator(_element)]], Field(min_length=1, max_length=100_000)
]


class Variation(Parameters):
    """How some of the file's loads or static generators vary. It replaces their `scaling`."""

    names: Elements | None = None
    """Their names or indices. Without it and `group`, all that no other entry has."""
    group: Name | None = None
    """One of the file's groups, a `type` of theirs, or a `zone` of their buses."""
    scaling: Annotated[Floats, Series("kW/kW", minimum=-20, maximum=20)] | None = None
    """Times the file's power."""
    shape: Annotated[Floats, Series("")] | None = None
    """Instead: any series, scaled so that its peak is the file's power."""
    power: Annotated[Floats, Series("kW")] | None = None
    """Instead: of each of them, at the file's power factor."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.one_of(given, "scaling", "shape", "power")
        if given["names"] is not None and given["group"] is not None:
            yield Fault("group", "is given as well as names; keep one")


class Units(Parameters):
    name: Name
    count: Annotated[Whole, Field(ge=1, le=500)] = 1
    """Each unit gets its own size, and a bus that no other of them has."""
    max_kw: Annotated[Positive, Field(le=1e7)]
    """Of one unit, as is `min_kw`."""
    min_kw: NonNegative = 0
    buses: Elements | None = None
    """Where they may stand. By default at any bus but an external grid's."""
    capital_per_kw: NonNegative = 0
    kvar_per_kw: Annotated[Number, Field(ge=-2, le=2)] = 0
    """Reactive power fed in with each kW. -0.33 absorbs it at a power factor of 0.95."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.ascending(given, "min_kw", "max_kw")


class Known(Units):
    """Units whose output is given. It is the type of a generator that names none."""

    type: Literal["known"] = "known"
    output: Annotated[Floats, Series("kW/kW", minimum=0, maximum=2)] = _ONE
    """Per kW of rated power. By default always the full power."""


class Pv(physics.Pv, Units):
    """From a site's weather, or from the irradiance on the panels."""

    unit_kw: ClassVar[float] = 1  # type: ignore[misc]

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from physics.Pv.conflicts(given)
        yield from Units.conflicts(given)


def _typed(value: Any) -> Any:
    return {"type": "known", **value} if isinstance(value, Mapping) else value


class Cable(Parameters):
    name: Name | None = None
    section_mm2: Positive
    ampacity_a: Positive
    resistance_ohm_per_km: Positive
    reactance_ohm_per_km: NonNegative = 0.08
    capacitance_nf_per_km: NonNegative = 0
    cost_per_m: NonNegative
    """Without laying it."""
    voltage_v: Positive | None = None
    """Its rating between phases: it serves lines from a third of that up to it. Needed if the
    lines have several voltages."""


class FeederParameters(Parameters):
    network: dict[str, Any]
    """The grid: { file = "grid.json" }, a MATPOWER case, or pandapower's tables as columns."""
    loads: Annotated[list[Variation], Field(max_length=20_000)] = []
    static_generators: Annotated[list[Variation], Field(max_length=20_000)] = []

    reconfigure: Flag = False
    """Whether to choose what is open, so that the grid is radial and every bus is fed."""
    switchable: Elements | None = None
    """Lines, transformers or switches. By default what has a switch or, in a file that has none on
    a line, every line."""
    generators: list[
        Annotated[Known | Pv, Field(discriminator="type"), BeforeValidator(_typed)]
    ] = Field(default=[], max_length=100)
    """New ones, to be placed and sized."""
    cables: Annotated[list[Cable], Field(min_length=1, max_length=30)] | None = None
    """A catalogue. With it, a line may give way to a cable of less resistance or more ampacity."""
    reinforceable: Elements | None = None
    """The lines that may. By default all."""
    install_cost_per_m: NonNegative = 0
    """Of laying a cable."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.distinct_names(given, ["generators"])
        yield from checks.needs(given, "reinforceable", "cables")
        if given["switchable"] is not None and given["reconfigure"] is False:
            yield Fault("switchable", "is given, but nothing is switched; set reconfigure = true")
