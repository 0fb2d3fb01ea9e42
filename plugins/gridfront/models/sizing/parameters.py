"""The sizing model's keys. Money is in any one currency, in today's prices."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from gridfront.models.devices.grid import Connection
from gridfront.models.devices.series import Emissions, Power
from gridfront.models.sizing.components import Battery, Converter, Diesel, NamedGenerator, Renewable
from gridfront.models.sizing.lifetime_keys import Project
from gridfront.models.sizing.metrics import ALWAYS
from gridfront.models.tariffs.keys import Billing
from gridfront.sdk import Fault, Floats, Fraction, NonNegative, Parameters, Positive, checks
from gridfront.sdk.checks import Efficiency, Flag, Given

# Each would give two columns or rows of a result the same name.
_TAKEN = {"load", "loss", "curtailed", "unserved", "inverter", "total", "feasible", "failure"}
_TAKEN |= {metric.name for metric in ALWAYS}
_LISTS = ("renewables", "battery", "converter", "diesel", "generators")


def _some_load(load: Floats) -> Floats:
    if not load.any():
        raise ValueError("expected some load above 0 kW")
    return load


def _by_pollutant(value: Any) -> Any:
    return value if isinstance(value, Mapping) and "day" not in value else {"co2": value}


class Grid(Billing, Connection):
    emissions_kg_per_kwh: Annotated[
        Emissions, BeforeValidator(_by_pollutant, json_schema_input_type=Emissions | NonNegative)
    ] = {}
    """Of imports, by pollutant. One series is that of co2."""


class Outage(Parameters):
    """An outage of the grid is started at every step."""

    hours: Annotated[Positive, Field(le=8760)]
    """How long the site is to last, for `outage_survival`."""
    critical_share: Fraction | None = None
    """The share of the load that must be served. By default all of it."""
    critical_load: Power | None = None
    """Instead of that share."""
    fuel_l: NonNegative | None = None
    """What the tank holds as an outage starts. By default it never empties."""
    soc_min: Fraction | None = None
    """How far an outage may drain the battery. By default to the battery's own `soc_min`."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["critical_share"] is not None and given["critical_load"] is not None:
            yield Fault("critical_load", "is given as well as critical_share; keep one")


class _Load(Parameters):
    load: Annotated[Power, AfterValidator(_some_load)]


class SizingParameters(Project, _Load):
    strategy: Literal["load_following", "cycle_charging", "peak_shaving", "optimal"] = (
        "load_following"
    )
    peak_shaving_kw: Power | None = None
    """The import that `peak_shaving` holds. By default the lowest that it can hold each month."""
    inverter_efficiency: Efficiency = 1
    """Between the bus and the load, where there is no converter."""
    reserve_kw: Power | None = None
    """Operating reserve."""
    reserve_share: Fraction | None = None
    """More of it, as a share of the load."""
    weather_years: Flag = False
    """Whether each year of the series is simulated alone, as one case of weather."""
    renewables: list[Annotated[Renewable, Field(discriminator="type")]] = Field(
        default_factory=list
    )
    battery: Battery | None = None
    converter: Converter | None = None
    diesel: Diesel | None = None
    generators: list[NamedGenerator] = Field(default_factory=list)
    grid: Grid | None = None
    outage: Outage | None = None

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if not any(given[key] for key in (*_LISTS, "grid")):
            yield Fault("", "have no component; expected renewables, a battery, diesel or a grid")
        yield from checks.distinct_names(given, _LISTS, _TAKEN | _taken_by_features(given))
        yield from checks.needs(given, "outage", "grid")
        yield from _about_strategy(given)
        yield from _about_buses(given)
        yield from _about_outage(given)
        yield from Project.conflicts(given)

    @property
    def has_reserve(self) -> bool:
        shares = [self.reserve_share, *(source.reserve_share for source in self.renewables)]
        return self.reserve_kw is not None or any(share is not None for share in shares)


def _key(table: Any, key: str, default: Any = None) -> Any:
    return table.get(key, default) if isinstance(table, Mapping) else default


def _taken_by_features(given: Given) -> set[str]:
    taken = {"grid"} if given["grid"] is not None else set()
    if _key(given["battery"], "power") is not None:
        taken.add(f"{_key(given['battery'], 'name', 'battery')}_power")
    return taken


def _about_strategy(given: Given) -> Iterator[Fault]:
    strategy = given["strategy"]
    if strategy in ("optimal", "peak_shaving") and given["grid"] is None:
        yield Fault("strategy", f"is {strategy!r}, which works on a bill; give a grid, or a rule")
    if given["peak_shaving_kw"] is not None and strategy in ("load_following", "cycle_charging"):
        yield Fault("peak_shaving_kw", f"has no use under {strategy}; set strategy to peak_shaving")
    elif given["peak_shaving_kw"] is not None and given["battery"] is None:
        yield Fault("peak_shaving_kw", "is given, and there is no battery to hold it")


def _about_buses(given: Given) -> Iterator[Fault]:
    sources = given["renewables"] if isinstance(given["renewables"], list) else []
    buses = {f"renewables[{n}].bus": _key(source, "bus") for n, source in enumerate(sources)}
    if given["converter"] is None:
        buses["battery.bus"] = _key(given["battery"], "bus")
        for place in (place for place, bus in buses.items() if bus == "dc"):
            yield Fault(place, "is 'dc', and nothing joins it to the load; give a converter")
        return
    if given["inverter_efficiency"] not in (1, ...):
        yield Fault("inverter_efficiency", "is given as well as a converter, which has its own")
    buses["battery"] = given["battery"] and _key(given["battery"], "bus", "dc")
    if all(bus in ("ac", None) for bus in buses.values()):
        yield Fault("converter", 'has nothing on its DC side; give a component bus = "dc"')


def _about_outage(given: Given) -> Iterator[Fault]:
    has_generator = given["diesel"] is not None or given["generators"]
    if _key(given["outage"], "fuel_l") and not has_generator:
        yield Fault("outage.fuel_l", "is given, and there is no generator to burn it")
    floor, battery = _key(given["outage"], "soc_min"), given["battery"]
    own = _key(battery, "soc_min", Battery.model_fields["soc_min"].default)
    if floor is not None and battery is None:
        yield Fault("outage.soc_min", "is given, and there is no battery")
    elif isinstance(floor, int | float) and isinstance(own, int | float) and own < floor <= 1:
        yield Fault("outage.soc_min", f"is {floor:g}; expected at most the battery's, {own:g}")
