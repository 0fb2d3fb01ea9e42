"""One design against the base case, as the tables `cash_flows` and `returns` and a sentence."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridfront.models.sizing.lifetime import returns
from gridfront.models.sizing.lifetime.base_case import BaseCase
from gridfront.models.sizing.lifetime.ledger import KINDS, Ledger, combined
from gridfront.models.sizing.lifetime.wording import money, percent
from gridfront.sdk import Chart, Table


class Comparison:
    """`scores` are the design's metrics."""

    def __init__(
        self, own: Ledger, other: Ledger, rate: float, base: BaseCase, scores: Mapping[str, float]
    ) -> None:
        self._own, self._other, self._base, self._scores = own, other, base, scores
        saved = combined([other, own], [1, -1])
        self._saved = other.by_kind.sum(axis=0) - own.by_kind.sum(axis=0)
        self._discounted = saved.discounted(np.log1p([rate]))[0]
        self._noise = noise = 1e-12 * float(abs(own.by_kind).sum() + abs(other.by_kind).sum())
        self._figures = {
            "simple_payback_years": returns.payback(self._saved, own.spans, noise),
            "discounted_payback_years": returns.payback(self._discounted, own.spans, noise),
            "irr": returns.internal_rate(saved, noise),
        }

    def cash_flows(self, has_grid: bool) -> Table:
        kinds = dict(zip(KINDS, self._own.by_kind, strict=True))
        if not has_grid:
            del kinds["bill"]
        amounts = kinds | {
            "total": self._own.by_kind.sum(axis=0),
            "base_case": self._other.by_kind.sum(axis=0),
            "saved": self._saved,
            "cumulative": np.cumsum(self._saved),
            "discounted": self._discounted,
            "discounted_cumulative": np.cumsum(self._discounted),
        }
        sums = ["cumulative", "discounted_cumulative"]
        paid = [name for name, own in kinds.items() if own.any()]
        charts = [
            Chart("bars", "Costs by year", paid or ["total"], x="year", lines=["base_case"]),
            Chart("line", "Saved against the base case", sums, x="year"),
        ]
        columns = {"year": np.arange(len(self._saved)), **amounts}
        return Table("cash_flows", columns, dict.fromkeys(amounts, "currency"), charts)

    def returns(self) -> Table:
        titles = ("Simple payback", "Discounted payback", "IRR")
        remarks = zip(titles, self._figures.values(), strict=True)
        values = {
            "extra_capital": 0 - self._saved[0],
            "savings": self._scores["savings"],
            "npv": self._scores["npv"],
        } | {name: figure.value for name, figure in self._figures.items()}
        columns: dict[str, Any] = {
            "base_case": [self._base.name],
            **{name: np.array([value]) for name, value in values.items()},
            "remarks": [" ".join(f"{title}: {f.remark}." for title, f in remarks if f.remark)],
        }
        units = ["currency", "currency/year", "currency", "years", "years", "fraction"]
        return Table("returns", columns, dict(zip(values, units, strict=True)))

    def sentence(self) -> str:
        savings, dpsp = self._scores["savings"], self._scores["dpsp"]
        name = self._base.short_name
        if (abs(self._saved) <= self._noise).all():
            return f"That costs the same as the base case, {name}."
        words = f"saves {money(savings)}" if savings >= 0 else f"costs {money(-savings)} more"
        years = self._figures["simple_payback_years"].value
        if not math.isnan(years):
            outcome = f"pays back in {years:.1f} years"
        elif self._saved.sum() < -self._noise:
            outcome = "does not pay back within the project"
        else:
            outcome = "needs no more capital"
        # A design that serves less saves by that, and no price is put on it.
        less = f", but leaves {percent(dpsp)} of the load unserved" * (
            dpsp > self._base.dpsp + 1e-9
        )
        return f"Against {name}, it {words} in the first year and {outcome}{less}."
