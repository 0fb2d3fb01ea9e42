"""What a batch of designs costs over the project."""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.components import Battery, Diesel
from gridfront.models.sizing.lifetime import wear
from gridfront.models.sizing.lifetime.factors import renewal_factors
from gridfront.models.sizing.lifetime.lives import Lives
from gridfront.models.sizing.lifetime.timeline import Timeline
from gridfront.models.sizing.operation.totals import Totals
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Part, Parts
from gridfront.sdk import Floats

COSTS = ("capital", "replacement", "om", "fuel", "salvage")


class Costed(NamedTuple):
    """Present values. Salvage is negative."""

    costs: Floats
    """`COSTS` by payers by designs. The payers are the parts, and then the project itself if it
    has fixed costs."""
    bill: Floats | None
    life_years: Floats
    """Parts by designs."""


class Costs:
    def __init__(self, parameters: SizingParameters, parts: Parts) -> None:
        self._parameters, self._parts = parameters, parts
        self.timeline = Timeline(parameters)
        self.lives = Lives(parameters, parts, self.timeline)
        prices = np.reshape([_prices(part, parameters) for part in parts.all], (-1, 2, 3))
        # Each is capital, replacement and a year's O&M, by parts.
        self._by_size, self._fixed = prices.transpose(1, 2, 0)[..., None]
        self._has_fixed = bool(self._fixed.any())
        self.is_existing = np.array([part.keys.existing for part in parts.all], bool)
        self._has_existing = bool(self.is_existing.any())
        self.has_project = bool(parameters.capital_fixed or parameters.om_fixed_per_year)
        payers, burners = range(len(parts.all) + self.has_project), parts.generators
        self.payable = [
            (kind, payer)
            for kind, name in enumerate(COSTS)
            for payer in (payers[burners] if name == "fuel" else payers)
        ]
        """The places in `Costed.costs` that may be other than 0, in their order."""

    def of(self, size: Floats, totals: Totals) -> Costed:
        """`totals` are those of every year alike, or have an axis of years before the designs."""
        timeline, count = self.timeline, len(size)
        costs = np.zeros((len(COSTS), count + self.has_project, size.shape[1]))
        capital, replacement, om, fuel, salvage = costs[:, :count]
        capital[:], om[:] = self._priced(size, 0), self._priced(size, 2, timeline.worth["om"])
        for kind, diesel in enumerate(self._parts.kinds):
            row, output = self._parts.generators.start + kind, totals.generated[kind]
            running = totals.unit_hours[kind] * diesel.unit_kw
            burnt = timeline.level(_litres(diesel, output, running), "fuel")
            fuel[row] = burnt * (diesel.fuel_price_per_l * timeline.worth["fuel"])
            for amount, price in ((running, diesel.om_per_kw_hour), (output, diesel.om_per_kwh)):
                if price:
                    om[row] += timeline.level(amount, "om") * (price * timeline.worth["om"])

        life, factors = self._renewals(size, totals)
        renewed, left = factors.reshape(2, *size.shape) * self.replacement_prices(size)
        replacement[:] = renewed
        if self._parameters.replacement == "linear_salvage":
            salvage -= left
        if self.has_project:
            parameters, builds = self._parameters, self._builds(size)
            costs[0, -1] = builds * (parameters.capital_fixed * (1 - parameters.grant_share))
            costs[2, -1] = builds * (parameters.om_fixed_per_year * timeline.worth["om"])
        if (bill := totals.figures.get("bill")) is not None:
            bill = timeline.level(bill, "grid") * timeline.worth["grid"]
        return Costed(costs, bill, life)

    def fuel_l(self, totals: Totals) -> list[Floats]:
        """For each kind of generator."""
        return [
            _litres(diesel, totals.generated[kind], totals.unit_hours[kind] * diesel.unit_kw)
            for kind, diesel in enumerate(self._parts.kinds)
        ]

    def running(self, size: Floats, totals: Totals) -> dict[str, Floats]:
        """A whole year's costs at the first year's prices, by the kind of price."""
        none = np.zeros_like(totals.demand)
        om, fuel = sum(self._priced(size, 2), none), none
        if self.has_project:
            om = om + self._builds(size) * self._parameters.om_fixed_per_year
        for kind, litres in enumerate(self.fuel_l(totals)):
            diesel = self._parts.kinds[kind]
            om = om + totals.unit_hours[kind] * (diesel.unit_kw * diesel.om_per_kw_hour)
            om = om + totals.generated[kind] * diesel.om_per_kwh
            fuel = fuel + litres * diesel.fuel_price_per_l
        return {"om": om, "fuel": fuel, "grid": totals.figures.get("bill", none)}

    def replacement_prices(self, size: Floats) -> Floats:
        return self._priced(size, 1)

    def fund_payments(self, found: wear.Schedule, designs: int) -> Floats:
        """Years by items, per unit of replacement cost."""
        left, timeline = np.repeat(self.lives.left, designs), self.timeline
        return wear.fund_payments(*found[:3], left, timeline.spans, timeline.rate)

    def salvaged(self, found: wear.Schedule, designs: int) -> Floats:
        """For each item, the share of its replacement cost that is credited at the end."""
        is_new = found.number.any(axis=0) | ~np.repeat(self.is_existing, designs)
        share: Floats = found.left[-1] * is_new
        return share

    def _priced(self, size: Floats, kind: int, worth: float = 1.0) -> Floats:
        priced: Floats = size * (self._by_size[kind] if worth == 1 else self._by_size[kind] * worth)
        if self._has_fixed:
            priced += (size > 0) * (self._fixed[kind] * worth)
        return priced

    def _builds(self, size: Floats) -> Floats:
        builds: Floats = size[~self.is_existing].any(axis=0).astype(float)
        return builds

    def _renewals(self, size: Floats, totals: Totals) -> tuple[Floats, Floats]:
        """Lives, and what `renewal_factors` gives."""
        timeline, is_fund = self.timeline, self._parameters.replacement == "sinking_fund"
        if totals.demand.ndim == 1 and not self._has_existing:
            life = self.lives.steady(size, totals)
            return life, renewal_factors(life.ravel(), timeline.rate, timeline.years, is_fund)
        found, designs = self.lives.schedule(size, totals), size.shape[1]
        if is_fund:
            renewed = timeline.level(self.fund_payments(found, designs)) * timeline.annuity
        else:
            renewed = wear.present_replacements(*found[:3], timeline.rate)
        left = self.salvaged(found, designs) * (1 + timeline.rate) ** -timeline.years
        with np.errstate(divide="ignore"):  # what is never used lasts for ever
            life = timeline.years / (timeline.spans[:, None] / found.life).sum(axis=0)
        return life.reshape(size.shape), np.array([renewed, left])


def _litres(diesel: Diesel, output_kwh: Floats, running_kw_hours: Floats) -> Floats:
    return diesel.fuel_l_per_kwh * output_kwh + diesel.fuel_l_per_kw_hour * running_kw_hours


def _prices(part: Part, parameters: SizingParameters) -> list[tuple[float, float, float]]:
    """Capital, replacement and yearly O&M cost: per unit of size, and fixed."""
    keys = part.keys
    if isinstance(keys, Battery):
        by_size = keys.capital_per_kwh, keys.replacement_per_kwh, keys.om_per_kwh_year
    else:
        by_size = keys.capital_per_kw, keys.replacement_per_kw, keys.om_per_kw_year
    fixed = keys.capital_fixed, keys.replacement_fixed, keys.om_fixed_per_year
    grant = parameters.grant_share if keys.grant_share is None else keys.grant_share
    paid = 0 if keys.existing else 1 - grant
    return [
        (capital * paid, capital if replacement is None else replacement, om)
        for capital, replacement, om in (by_size, fixed)
    ]
