"""Designs over the whole project: in every weather year, and against the base case."""

from collections.abc import Sequence

import numpy as np

from gridfront.models.sizing import metrics
from gridfront.models.sizing.lifetime import weather
from gridfront.models.sizing.lifetime.appraisal import RELIABILITY, Appraisal, Appraiser
from gridfront.models.sizing.lifetime.base_case import BaseCase
from gridfront.models.sizing.lifetime.costs import Costs
from gridfront.models.sizing.operation.operator import Operator, figures
from gridfront.sdk import Floats
from gridfront.sdk.errors import listing


class Assessment:
    def __init__(self, operators: Sequence[Operator]) -> None:
        self.parameters, self.parts = operators[0].site.parameters, operators[0].site.parts
        parameters = self.parameters
        self.costs = Costs(parameters, self.parts)
        daily_kwh = float((parameters.load / parameters.inverter_efficiency).mean()) * 24
        self.appraisers = [Appraiser(own, self.costs, daily_kwh) for own in operators]
        asked = parameters.base_case
        has_base = parameters.grid is not None if asked is None else asked
        self.base = BaseCase(self.appraisers) if has_base else None
        self.means = [*metrics.ALWAYS, *metrics.BASE_CASE * has_base, *figures(parameters)]
        """The metrics that each weather year has."""
        self.metrics = self.means + weather.spread_metrics(self.means) * parameters.weather_years

    def appraise(self, sizes: Floats) -> list[Appraisal]:
        """One for each weather year."""
        return [self._appraise(year, sizes) for year in range(len(self.appraisers))]

    def scores(self, years: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
        return weather.over_years(self.means, years) if len(years) > 1 else years[0]

    def values(self, sizes: Floats) -> Floats:
        """Designs by `metrics`."""
        years = [self._appraise(year, sizes).metrics for year in range(len(self.appraisers))]
        scores = self.scores(years)
        return np.array([scores[metric.name] for metric in self.metrics]).T.copy()

    def notices(self) -> list[str]:
        notices = [self.base.notice] if self.base else []
        if (outlook := self.appraisers[0].outlook).changes:
            worst = listing([own.name for own in self.means if own.name in RELIABILITY])
            how = "Every year is simulated."
            if not outlook.is_exact:
                count = self.costs.timeline.count
                how = f"Some years are interpolated; simulated_years = {count} simulates all."
            notices.append(
                f"The years differ. npc, annual_cost and lcoe cover them all, {worst} are those "
                f"of the worst year, and other yearly figures are the first year's. {how}"
            )
        if len(self.appraisers) > 1:
            notices.append(weather.notice(len(self.appraisers)))
        return notices

    def _appraise(self, weather_year: int, sizes: Floats) -> Appraisal:
        found = self.appraisers[weather_year].of(sizes)
        if self.base:
            self.base.compare(weather_year, sizes, found)
        return found
