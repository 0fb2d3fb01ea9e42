"""From the dispatch parameters to the plant's arrays."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridfront.models.dispatch import plant as p
from gridfront.models.dispatch import storage
from gridfront.models.dispatch.demand import respond
from gridfront.models.dispatch.parameters import Connected, DispatchParameters, Generator, clipped
from gridfront.models.dispatch.plant import Plant, Steps
from gridfront.models.dispatch.reach import extremes
from gridfront.models.dispatch.rules.rule import Rule
from gridfront.models.dispatch.site_rules import rules_of
from gridfront.sdk import Fault, Floats, InputError, TimeAxis, limits
from gridfront.sdk.errors import way_out

_TOLERANCE_KW, _TOLERANCE_SHARE = 1e-6, 1e-9


@dataclass(frozen=True)
class System:
    """The whole period or, in a rolling run, the window that begins at the step `first`."""

    parameters: DispatchParameters
    time: TimeAxis
    plant: Plant
    steps: Steps
    names: list[str]
    """Of the units."""
    pollutants: list[str]
    notices: list[str]
    rules: tuple[Rule, ...]
    reach: tuple[Floats, Floats]
    """The least and the most that each unit can give at each step."""
    first: int = 0

    @property
    def credit(self) -> int:
        """The place of the metric end_credit, which is the last, or -1 if no store has a value."""
        has_value = any(s.end_value_per_kwh is not None for s in self.parameters.storage)
        return int(self.steps.forward.shape[2]) if has_value else -1

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + len(self.steps.demand))

    def when(self, step: int) -> str:
        return self.time.describe(self.first + step)


def build(parameters: DispatchParameters, time: TimeAxis) -> System:
    parameters, notices = clipped(parameters)
    hours, grid = time.each_step_hours, parameters.grid
    demand, incentives = respond(parameters, time)
    critical = np.minimum(parameters.critical_load, demand)
    named: list[Any] = [*parameters.generators, *parameters.renewables, *parameters.storage]
    flexible = np.arange(len(parameters.flexible_loads)) + len(named)
    parts: list[Connected] = [*named, *(Connected() for _ in flexible), *([grid] if grid else [])]
    named += parameters.flexible_loads
    names = [part.name for part in named] + ["grid"] * bool(grid)
    pollutants = _pollutants(parameters, parts)
    switched = sum(s.is_switched for s in parameters.storage)
    width = len(parts) + len(parameters.generators) + switched + 1
    limits.check("", time.steps * width, "variables", limits.MAX_VARIABLES)
    limits.check("", 2 * time.steps * width * len(pollutants), "emission rates", limits.MAX_VALUES)

    # Each unit's least and most kW, and the price of a kWh into the bus and out of it.
    units: list[tuple[Any, ...]] = [
        (0, g.max_kw * _available(g, hours), g.cost_per_kwh + g.output_cost(), 0)
        for g in parameters.generators
    ]
    units += [
        (r.available * (not r.curtailable), r.available, r.cost_per_kwh, 0)
        for r in parameters.renewables
    ]
    for s in parameters.storage:
        costs = s.discharge_cost_per_kwh, s.charge_cost_per_kwh
        units.append((-s.charge_max_kw * s.available, s.discharge_max_kw * s.available, *costs))
    units += [(-f.max_kw * f.available, 0, 0, 0) for f in parameters.flexible_loads]
    if grid:
        limit = grid.import_max_kw
        if grid.import_excess_cost_per_kwh is not None:  # then it is all that the site can take
            taken = sum(s.charge_max_kw * (1 + s.converter_loss) for s in parameters.storage)
            taken += sum(f.max_kw for f in parameters.flexible_loads)
            limit = np.maximum(limit, (demand + taken) / (1 - grid.converter_loss))
        bounds = -grid.export_max_kw * grid.available, limit * grid.available
        units.append((*bounds, grid.buy_price, -grid.sell_price))
    dearer = parameters.critical_shed_cost_per_kwh
    sheds = parameters.shed_cost_per_kwh is not None
    # With no unit at all, load that may not be shed still gives the space a variable.
    if sheds or not units:
        most = (demand - critical * (dearer is None)) * sheds
        units.append((0, most, parameters.shed_cost_per_kwh or 0, 0))
        names.append("unserved")
    table = np.array([np.broadcast_arrays(demand, *unit)[1:] for unit in units], dtype=np.float64)
    lower, upper, buy, sell = np.ascontiguousarray(table.transpose(1, 2, 0)) + 0.0

    switches = np.cumsum([not g.must_run for g in parameters.generators]) + len(units) - 1
    rows = [_generator(g, s) for g, s in zip(parameters.generators, switches, strict=True)]
    first_switch = len(units) + sum(not g.must_run for g in parameters.generators)
    stores, rates = storage.stores(parameters, first_switch)
    behind = [[name in inverter.units for name in names] for inverter in parameters.inverters]
    plant = Plant(
        tolerance=max(_TOLERANCE_KW, _TOLERANCE_SHARE * float(demand.max())),
        generators=np.array(rows, dtype=p.GENERATOR),
        zones=_zones(parameters.generators),
        cost_curves=_padded([_cost_curve(g) for g in parameters.generators]),
        stores=stores,
        rates=_padded(rates),
        inverter_kw=np.array([inverter.max_kw for inverter in parameters.inverters], np.float64),
        behind=np.array(behind, np.float64).reshape(-1, len(names)),
        flexible=flexible,
        loss=np.array([part.converter_loss for part in parts] + [0.0] * (len(units) - len(parts))),
        grid=len(named) if grid else -1,
        shed=len(parts) if len(units) > len(parts) else -1,
        critical_premium=float((dearer or 0) - (parameters.shed_cost_per_kwh or 0))
        if dearer
        else 0.0,
        width=first_switch + switched,
    )
    forward, backward = (
        _rates(parameters, parts, plant, pollutants, buy, sell) * hours[:, None, None]
    )
    leaks = np.array([s.self_discharge_per_hour for s in parameters.storage])
    reserve = parameters.reserve_kw + parameters.reserve_share * demand
    available, standby, goal, *bands = np.zeros((8, time.steps, len(stores)))
    for index, s in enumerate(parameters.storage):
        available[:, index] = s.available
        standby[:, index] = np.where(s.available * s.provides_reserve, s.discharge_max_kw, -1)
        goal[:, index] = s.soc_goal * s.capacity_kwh
    steps = Steps(
        hours,
        time.edge_minutes[:-1] / 60,
        demand,
        reserve,
        demand - critical,
        incentives,
        lower,
        upper,
        forward,
        backward,
        (1 - leaks) ** hours[:, None],
        available,
        standby,
        goal,
        *bands,
    )
    storage.follow_rules(plant, steps)
    reach = extremes(plant, steps)
    storage.lay_bands(plant, steps, reach[1], _plain_import_kw(parameters, demand))
    rules = tuple(rules_of(parameters, plant, hours))
    notices += [notice for rule in rules for notice in rule.notices()]
    return System(parameters, time, plant, steps, names, pollutants, notices, rules, reach)


def window(system: System, first: int, count: int, design: Floats) -> System:
    """The steps from `first`, starting from the state in which `design` leaves the plant there."""
    plant, past = system.plant, design.reshape(-1, system.plant.width)[:first]
    generators, stores = plant.generators.copy(), plant.stores.copy()
    for unit, generator in enumerate(generators if first else ()):
        switch = generator["switch"]
        on = past[:, switch] > 0 if switch >= 0 else system.steps.upper[:first, unit] > 0
        changes = np.flatnonzero(np.diff(on, prepend=bool(generator["initially_on"])))
        since = system.steps.begins[changes[-1]] if len(changes) else -generator["hours_in_state"]
        generator["hours_in_state"] = system.steps.begins[first] - since
        generator["initially_on"], generator["initial_kw"] = on[-1], past[-1, unit]
    if first:
        stores["start_kwh"] = storage.stored_kwh(plant, system.steps, past)[-1]
        stores["initially_on"] = (stores["switch"] >= 0) & (past[-1, stores["switch"]] > 0)
    plant = plant._replace(generators=generators, stores=stores)
    steps = Steps(*(array[first : first + count].copy() for array in system.steps))
    steps.begins[:] -= system.steps.begins[first]
    storage.into_window(plant, steps, is_last=first + count == system.time.steps)
    span = slice(first, first + count)
    rules = tuple(rule.window(system.plant, system.steps, past, span) for rule in system.rules)
    reach = extremes(plant, steps)
    return replace(
        system, plant=plant, steps=steps, notices=[], rules=rules, reach=reach, first=first
    )


def _plain_import_kw(parameters: DispatchParameters, demand: Floats) -> Floats | None:
    """The import that pays no excess, and sets no peak above what the load would alone."""
    grid = parameters.grid
    if not (grid and (grid.demand_charges or grid.import_excess_cost_per_kwh)):
        return None
    most = grid.import_max_kw
    for charge in grid.demand_charges:
        peak = max(charge.peak_so_far_kw, (demand * charge.applies).max())
        most = np.where(charge.applies, np.minimum(most, peak), most)
    return most


def _available(given: Generator, hours: Floats) -> Floats:
    """A unit that must run has no choice, so its min_down_hours only lengthen its outages."""
    if not (given.must_run and given.min_down_hours):
        return given.available
    available, off = given.available.copy(), None
    if given.initially_on is False:
        off = np.inf if given.hours_in_state is None else given.hours_in_state
    for t in range(len(available)):
        if off is not None and off < given.min_down_hours - p.SLACK_HOURS:
            available[t] = 0
        off = None if available[t] else (off or 0) + hours[t]
    return available


def _generator(given: Generator, switch: int) -> tuple[Any, ...]:
    up = given.ramp_kw_per_hour or np.inf
    down = given.ramp_down_kw_per_hour or up
    on = (
        given.must_run or bool(given.initial_kw)
        if given.initially_on is None
        else given.initially_on
    )
    valves, start = given.valve_points, given.start_cost
    values = dict(given) | {
        "cost_per_hour": given.cost_per_hour + given.idling_cost(given.max_kw),
        "valve_cost": valves.cost_per_hour if valves else 0,
        "valve_rad": valves.rad_per_kw if valves else 0,
        "hot_cost": start.hot,
        "cold_cost": start.cold,
        "hot_hours": start.hot_hours or 0,
        "cooling_hours": start.cooling_hours or 0,
        "min_up_hours": 0 if given.must_run else given.min_up_hours,
        "min_down_hours": 0 if given.must_run else given.min_down_hours,
        "ramp_up": up,
        "ramp_down": down,
        "cost_points": _cost_curve(given).shape[1],
        "hours_in_state": np.inf if given.hours_in_state is None else given.hours_in_state,
        # A measurement may lie a little outside the range, which must not make the ramp impossible.
        "initial_kw": 0
        if not on
        else -1
        if given.initial_kw is None
        else np.clip(given.initial_kw, given.min_kw, given.max_kw),
        "initially_on": on,
        "switch": -1 if given.must_run else switch,
    }
    return tuple(values[name] for name in p.GENERATOR.names or ())


def _cost_curve(given: Generator) -> Floats:
    """The part from min_kw to max_kw."""
    if (curve := given.cost_curve) is None:
        return np.empty((2, 0))
    powers = np.unique(np.clip(curve.power_kw, given.min_kw, given.max_kw))
    return np.array([powers, np.interp(powers, curve.power_kw, curve.cost_per_hour)])


def _padded(curves: list[Floats]) -> Floats:
    padded = np.zeros((len(curves), 2, max((curve.shape[1] for curve in curves), default=0)))
    for own, curve in zip(padded, curves, strict=True):
        own[:, : curve.shape[1]] = curve
    return padded


def _zones(generators: list[Generator]) -> Floats:
    zones = np.zeros(
        (len(generators), max((len(g.prohibited_kw) for g in generators), default=0), 2)
    )
    for own, generator in zip(zones, generators, strict=True):
        own[: len(generator.prohibited_kw)] = np.reshape(generator.prohibited_kw, (-1, 2))
    return zones


def _pollutants(parameters: DispatchParameters, parts: list[Connected]) -> list[str]:
    names = sorted({name for part in parts for name in part.emissions_kg_per_kwh})
    if unknown := sorted(set(parameters.emission_cost_per_kg) - set(names)):
        raise InputError(
            Fault(
                "emission_cost_per_kg",
                f"names {name!r}, which nothing emits; {way_out(name, names)}",
            )
            for name in unknown
        )
    return names


def _rates(
    parameters: DispatchParameters,
    parts: list[Connected],
    plant: Plant,
    pollutants: list[str],
    buy: Floats,
    sell: Floats,
) -> Floats:
    """All that is linear in a unit's power, either way, for an hour."""
    rates = np.zeros((2, *buy.shape, p.PEAK_IMPORT + 1 + len(pollutants)))
    rates[..., p.COST] = buy, sell
    rates[..., p.LOSS] = plant.loss
    rates[..., p.LOSS_COST] = plant.loss * parameters.loss_cost_per_kwh
    if plant.shed >= 0:
        rates[0, :, plant.shed, p.UNSERVED] = 1
    for unit, part in enumerate(parts):
        if part.loss_cost_per_kwh is not None:  # Eq. 7 of Lagouir et al.
            rates[:, :, unit, p.LOSS_COST] = part.converter_loss * part.loss_cost_per_kwh
        for name, rate in part.emissions_kg_per_kwh.items():
            both = np.array([rate, -rate * (unit in plant.stores["unit"])])
            rates[:, :, unit, p.PEAK_IMPORT + 1 + pollutants.index(name)] = both
            rates[:, :, unit, p.EMISSIONS] += both
            rates[:, :, unit, p.EMISSION_COST] += both * parameters.emission_cost_per_kg.get(
                name, 0
            )
    return rates
