"""One design on a grid as tables: its months, its outages, and other ways to run it."""

import math

import numpy as np

from gridfront.models.sizing.operation.flows import Built, Flows
from gridfront.models.sizing.operation.site import Site
from gridfront.models.sizing.operation.strategies import Strategies
from gridfront.sdk import Chart, Floats, Indices, Table

_CHARGES = ("energy_charges", "demand_charges", "fixed_charges")
_RULES = ("peak_shaving", "load_following")
_WEEK_HOURS = 168


def of_grid(
    strategies: Strategies, size: Floats, before: Floats, built: Built, found: Flows
) -> tuple[list[Table], list[str]]:
    """With notices. `before` has the sizes of the base case."""
    site, notices = strategies.site, []
    tables = [_months(site, strategies.run(site.build(before)).grid_kw, found.grid_kw)]
    if outage := site.parameters.outage:
        lasted = strategies.outages(size, 1.0, built, found)
        tables.append(_survival(lasted, site.time.step_hours, outage.hours))
    if strategies.planner and built.plant.power_kw:
        compared, notice = _beside_rules(strategies, size, built, found)
        tables.append(compared)
        notices += [notice, *strategies.planner.distance(built, found)]
    return tables, notices


def _months(site: Site, before_kw: Floats, after_kw: Floats) -> Table:
    assert site.rate is not None
    firsts, hours = site.rate.month_edges[:-1], site.time.step_hours
    energy, demand, fixed, minimum = site.rate.bill(after_kw).T
    before, after = np.maximum(before_kw, 0), np.maximum(after_kw, 0)
    columns = {
        "bill_before": site.rate.bill(before_kw).sum(axis=1),
        "bill": energy + demand + fixed + minimum,
        **dict(zip(_CHARGES, (energy, demand, fixed + minimum), strict=True)),
        "import_before_kwh": np.add.reduceat(before, firsts) * hours,
        "import_kwh": np.add.reduceat(after, firsts) * hours,
        "export_kwh": np.add.reduceat(np.maximum(-after_kw, 0), firsts) * hours,
        "peak_import_before_kw": np.maximum.reduceat(before, firsts),
        "peak_import_kw": np.maximum.reduceat(after, firsts),
    }
    unit_of = {"kwh": "kWh", "kw": "kW"}
    units = {name: unit_of.get(name.rpartition("_")[2], "currency") for name in columns}
    charged = [name for name in _CHARGES if columns[name].any()] or ["bill"]
    charts = [
        Chart("bars", "Bill by month", charged, x="month", lines=["bill_before"]),
        Chart("line", "Peak import", ["peak_import_kw", "peak_import_before_kw"], x="month"),
    ]
    return Table("months", {"month": site.rate.months, **columns}, units, charts)


def _survival(lasted: Indices, step_hours: float, wanted_hours: float) -> Table:
    """It ends where no outage is left, or well beyond the hours that are wanted."""
    longest = min(lasted.max() * step_hours + 1, max(3 * wanted_hours, _WEEK_HOURS))
    longest = min(max(longest, wanted_hours), len(lasted) * step_hours)
    hours = np.union1d(np.arange(math.floor(longest) + 1.0), [wanted_hours])
    failed = np.searchsorted(np.sort(lasted), np.ceil(hours / step_hours - 1e-9))
    columns = {"hours": hours, "survival": (len(lasted) - failed) / len(lasted)}
    chart = Chart("line", "Outages that are lasted out", ["survival"], x="hours")
    return Table("survival", columns, {"hours": "h", "survival": "fraction"}, [chart])


def _beside_rules(
    strategies: Strategies, size: Floats, built: Built, optimal: Flows
) -> tuple[Table, str]:
    runs = {"optimal": optimal} | {rule: strategies.run(built, rule) for rule in _RULES}
    rows = [strategies.figures(size, 1.0, built, run) for run in runs.values()]
    units = dict.fromkeys(("bill", *_CHARGES), "currency/year") | {"peak_import_kw": "kW"}
    if strategies.site.parameters.outage:
        units |= {"outage_hours": "h", "outage_survival": "fraction"}
    columns = {name: np.array([row[name] for row in rows]) for name in units}
    # A rule may owe a lower bill to generators, or to load that it does not serve.
    hours = strategies.site.time.step_hours * strategies.site.yearly
    for name, sums in (
        ("generated_kwh", [run.generators[:, 0].sum() for run in runs.values()]),
        ("unserved_kwh", [run.sums.unserved for run in runs.values()]),
    ):
        if any(sums):
            columns[name], units[name] = np.array(sums) * hours, "kWh/year"
    least, *bills = columns["bill"]
    by_rule = " and ".join(
        f"{bill:,.0f} under {rule}" for rule, bill in zip(_RULES, bills, strict=True)
    )
    notice = (
        "Optimal operation has perfect foresight of load, weather and prices, which no controller "
        f"has. This design's bill of {least:,.0f} a year would be {by_rule}."
    )
    chart = Chart("bars", "Bill by strategy", _CHARGES, x="strategy")
    return Table("strategies", {"strategy": list(runs), **columns}, units, [chart]), notice
