"""The network model's keys. Money is in any one currency."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gridfront.models.renewables import parameters as physics
from gridfront.sdk import (
    Fault,
    Floats,
    Fraction,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Series,
    Whole,
    checks,
)
from gridfront.sdk.checks import Efficiency, Flag, Given, Latitude, Longitude

MAX_NODES = 1000

Pair = Annotated[list[Name], Field(min_length=2, max_length=2)]
_ZERO: Any = 0


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected 1 or 3")
    return value


Phases = Annotated[Literal[1, 3], BeforeValidator(_not_a_flag)]
Money = Annotated[NonNegative, Field(le=1e12)]


class Node(Parameters):
    name: Name
    load: Annotated[Floats, Series("kW")] = _ZERO
    """Negative where generation that is already there exceeds it."""
    power_factor: Efficiency | None = None
    """Of the load, lagging. By default the network's."""
    x_m: Number | None = None
    """East. With y_m, or latitude and longitude, or else the study's distances_m."""
    y_m: Number | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    kind: Literal["consumer", "pole"] | None = None
    """A pole is wired only if that pays. By default a consumer."""
    cost: Money | None = None
    """Paid if it is wired. By default poles.cost for a pole, and connection_cost for a consumer."""
    off_grid_cost: Money | None = None
    """By default the network's."""
    phases: Phases | None = None
    """Of its service drop. With 3 among single-phase drops, it has the cables of a main."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        for first, second in (("x_m", "y_m"), ("latitude", "longitude")):
            yield from checks.needs(given, first, second)
            yield from checks.needs(given, second, first)
        for key in ("off_grid_cost", "phases") if given["kind"] == "pole" else ():
            if given[key] is not None:
                yield Fault(key, "is given for a pole, and only a consumer has it; leave it out")


class Stock(Parameters):
    name: Name
    count: Annotated[Whole, Field(le=10_000)]
    """All of them are placed."""
    nodes: list[Name] | None = None
    """Where they may stand. By default anywhere but at the PCC or a pole."""
    max_per_node: Annotated[Whole, Field(ge=1)] | None = None
    annual_kwh: Positive | None = None
    """Scales one unit's output to this much a year."""


class Known(Stock):
    """Units whose output is given. It is the type of a generator that names none."""

    type: Literal["known"] = "known"
    output: Annotated[Floats, Series("kW", minimum=0)]
    """Of one unit."""


class Pv(physics.Pv, Stock):
    """From a site's weather, or from the irradiance on the panels."""


class Wind(physics.Wind, Stock):
    """From the wind speed."""


class Tidal(physics.Tidal, Stock):
    """From the current."""


class Profile(physics.Profile, Stock):
    """From the output per kW of rated power."""


def _typed(value: Any) -> Any:
    return {"type": "known", **value} if isinstance(value, Mapping) else value


Generator = Known | Pv | Wind | Tidal | Profile


class Cable(Parameters):
    name: Name | None = None
    section_mm2: Positive
    ampacity_a: Positive
    reactance_ohm_per_km: NonNegative = 0.08
    resistance_ohm_per_km: Positive | None = None
    """By default from the resistivity."""
    cost_per_m: NonNegative | None = None
    """Without laying it. By default from material_cost_per_m_mm2."""


class ExistingLine(Parameters):
    between: Pair
    section_mm2: Positive
    length_m: Positive | None = None
    """By default the nodes' distance."""
    replaceable: Flag = False
    """Whether a thicker line may take its place, at the full cost."""


class Poles(Parameters):
    cost: Money
    """Of each pole that is used, set up."""
    span_max_m: Annotated[Number, Field(ge=5)] | None = None
    """A new line that is longer gets poles between its ends, evenly spaced."""
    propose: Flag | None = None
    """Whether places for poles are found. By default if there are drops and no node is a pole."""


class Drops(Parameters):
    """Each consumer hangs on a pole or on the PCC by a line of its own, and feeds no other."""

    length_max_m: Annotated[Number, Field(ge=1)] | None = None
    max_per_pole: Annotated[Whole, Field(ge=1, le=MAX_NODES)] | None = None
    """The PCC has as many."""
    phases: Phases = 1
    """1 is a phase and the neutral."""
    cables: Annotated[list[Cable], Field(min_length=1, max_length=100)] | None = None
    """By default the network's, as are the next three."""
    sections_mm2: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = None
    install_cost_per_m: NonNegative | None = None
    material_cost_per_m_mm2: NonNegative | None = None


class NetworkParameters(Parameters):
    nodes: Annotated[list[Node], Field(min_length=2, max_length=MAX_NODES)]
    pcc: Name | None = None
    """The node that holds the voltage and balances the rest. By default the first."""
    generators: list[Annotated[Generator, Field(discriminator="type"), BeforeValidator(_typed)]] = (
        Field(default=[], max_length=100)
    )
    voltage_v: Positive = 400
    """Between phases or, with phases = 1, between the phase and the neutral."""
    phases: Phases = 3
    """1 is a phase and a neutral of the same section."""
    power_factor: Efficiency = 1
    """Of the loads, lagging. Generators give no reactive power."""
    distances_m: list[list[NonNegative]] | None = None
    """Nodes by nodes. It overrides coordinates."""
    detour: Annotated[Number, Field(ge=1, le=10)] = 1
    """A line's length over the distance between its nodes."""

    conductor: Literal["copper", "aluminium"] = "copper"
    """Picks the catalogue of cables and the resistivity."""
    cables: Annotated[list[Cable], Field(min_length=1, max_length=100)] | None = None
    """A catalogue instead of that one."""
    sections_mm2: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = None
    """Those that new lines may have. By default the catalogue's, from 6 in a built-in one."""
    resistivity_ohm_mm2_per_m: Annotated[Positive, Field(le=1)] | None = None
    """By default the conductor's at 20 degrees C."""
    install_cost_per_m: NonNegative
    material_cost_per_m_mm2: NonNegative | None = None
    """Needed unless every cable has its cost_per_m."""

    loss_price_per_kwh: Money | None = None
    """What a lost kWh costs. With it, the least total_cost is recommended."""
    project_years: Annotated[Positive, Field(le=200)] | None = None
    """For how long the losses are paid."""
    discount_rate: Fraction | None = None
    """Real, that is after inflation, per year."""

    poles: Poles | None = None
    drops: Drops | None = None
    connection_cost: Money | None = None
    """Of each consumer that is wired, beside its line: a meter, for example."""
    off_grid_cost: Money | None = None
    """Of leaving a consumer to a solar home system. By default every consumer is wired."""

    radial: Flag = False
    """Whether loops are ruled out."""
    nearest: Annotated[Whole, Field(ge=1)] | None = None
    """Lines join only each node and this many of its nearest, or what is needed to reach all. By
    default every pair may be joined up to 20 nodes, and the nearest 6 beyond."""
    forbidden: list[Pair] = []
    existing: list[ExistingLine] = []
    """They stay, and cost nothing."""

    enforce_ratings: Flag = True
    """Whether voltage and current are limited, and the front is checked by AC power flow."""
    voltage_deviation_max: Annotated[Fraction, Field(gt=0, le=0.2)] = 0.1
    loading_max: Annotated[Positive, Field(le=2)] = 1
    """As a share of a cable's ampacity."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.distinct_names(given, ["nodes"])
        yield from checks.distinct_names(given, ["generators"])
        yield from checks.needs(given, "loss_price_per_kwh", "project_years", "discount_rate")
        if given["project_years"] is not None:
            yield from checks.needs(given, "project_years", "loss_price_per_kwh")
        else:
            yield from checks.needs(given, "discount_rate", "loss_price_per_kwh")
        yield from checks.needs(given, "drops", "poles")
        poles, drops = given["poles"], given["drops"]
        if isinstance(poles, Mapping) and poles.get("propose") is True and drops is None:
            way = "poles are placed to carry service drops, so give drops"
            yield Fault("poles.propose", f"is true, and lines run from house to house; {way}")
        if given["phases"] == 1 and isinstance(drops, Mapping) and drops.get("phases") == 3:
            yield Fault("drops.phases", "is 3, and the network has one phase; expected 1")
