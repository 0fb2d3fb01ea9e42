"""One design's project as tables: its costs, and its years."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gridfront.models.sizing.lifetime.appraisal import RELIABILITY, Appraisal, Appraiser
from gridfront.models.sizing.lifetime.costs import COSTS, Costed
from gridfront.models.sizing.parts import Parts
from gridfront.sdk import Chart, Floats, Table

PROJECT = "project"
"""The row of the study's own fixed costs."""


def costs(parts: Parts, counts: Floats, years: Sequence[Costed], annuity: float) -> Table:
    """The mean of the weather `years`."""
    present = np.mean([own.costs[..., 0] for own in years], axis=0)
    life = np.mean([own.life_years[:, 0] for own in years], axis=0)
    kinds, others = list(COSTS), [PROJECT] * (present.shape[1] - len(parts.all))
    if bills := [own.bill for own in years if own.bill is not None]:
        present = np.pad(present, (0, 1))
        present[-1, -1] = np.mean(bills)
        kinds, others = [*kinds, "bill"], [*others, "grid"]
    npc, blank = present.sum(axis=0), np.full(len(others), np.nan)
    columns: dict[str, Any] = {
        "component": [part.name for part in parts.all] + others,
        "count": np.append(counts, np.ones(len(others))).astype(np.int64),
        "size": np.append(counts * parts.unit_sizes[:, 0], blank),
        "size_unit": [part.size_unit for part in parts.all] + [""] * len(others),
        "life_years": np.append(np.where(np.isfinite(life), life, np.nan), blank),
        **dict(zip(kinds, present, strict=True)),
        "npc": npc,
        "annual_cost": npc / annuity,
    }
    units = dict.fromkeys([*kinds, "npc"], "currency")
    units |= {"life_years": "years", "annual_cost": "currency/year"}
    charts = [
        Chart("shares", "Annual cost", ["annual_cost"], x="component"),
        Chart("bars", "Present cost by kind", kinds, x="component"),
    ]
    return Table("costs", columns, units, charts)


def years(appraiser: Appraiser, found: Appraisal, units: Mapping[str, str]) -> Table:
    """Each as a whole year, at its own prices. `units` are those of the study's metrics."""
    site, timeline, course = appraiser.operator.site, appraiser.costs.timeline, found.course
    assert course.is_simulated is not None
    yearly = {name: own[:, 0] for name, own in appraiser.of_year(course.yearly)[0].items()}
    for name in yearly:
        if sign := RELIABILITY.get(name):  # interpolation overshoots where a shortage sets in
            yearly[name] = sign * np.minimum(sign * yearly[name], sign * found.metrics[name])
        elif units[name] == "currency/year":
            yearly[name] = yearly[name] * timeline.prices["grid"]
    health = {f"{site.parts.all[row].name}_health": own[:, 0] for row, own in course.health.items()}
    columns: dict[str, Any] = {
        "year": np.arange(1, timeline.count + 1),
        "method": ["simulated" if own else "interpolated" for own in course.is_simulated[:, 0]],
        "load_kwh": course.yearly.demand[:, 0] * site.parameters.inverter_efficiency,
        **health,
        **{name: yearly[name] for name in units if name in yearly},
    }
    charts = [Chart("line", "Output or capacity left", list(health), x="year")] if health else []
    charts += [
        Chart("line", f"{name} by year", [name], x="year")
        for name in ("dpsp", "outage_survival", "renewable_share")
        if name in yearly and np.ptp(yearly[name]) > 1e-9
    ]
    own = {name: units[name] for name in yearly} | dict.fromkeys(health, "fraction")
    return Table("years", columns, own | {"load_kwh": "kWh/year"}, charts)
