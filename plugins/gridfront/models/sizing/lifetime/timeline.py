"""A project's years: how long each is, its load and prices, and what it is worth today."""

import math

import numpy as np

from gridfront.models.sizing.lifetime.factors import annuity_factor
from gridfront.models.sizing.lifetime_keys import Escalation, Project
from gridfront.sdk import Floats


class Timeline:
    """The last year is shorter where `project_years` is not whole. A `kind` of price is a key of
    `Escalation`, or "" for what does not escalate."""

    def __init__(self, project: Project) -> None:
        self.rate, self.years = rate, years = project.discount_rate, project.project_years
        self.count = max(math.ceil(years - 1e-9), 1)
        self.starts = np.arange(self.count, dtype=float)
        self.spans = np.diff(self.starts, append=years)
        self.load_factors: Floats = (1 + project.load_growth_per_year) ** self.starts
        self.annuity = annuity_factor(rate, years)
        rises = {"": 0.0, **dict(project.escalation_per_year or Escalation())}
        self.prices: dict[str, Floats] = {k: (1 + e) ** self.starts for k, e in rises.items()}
        """As multiples of the first year's."""
        today = [annuity_factor(rate, span) for span in self.spans] / (1 + rate) ** self.starts
        self.worth = {
            kind: float(today @ self.prices[kind]) if rise else self.annuity
            for kind, rise in rises.items()
        }
        """The present value of what costs 1 a year at the first year's prices."""
        self._weights = {k: (today * self.prices[k] / self.worth[k])[:, None] for k in rises}

    def level(self, values: Floats, kind: str = "") -> Floats:
        """The amount that, every year, is worth as much as `values`, which are years by designs.
        Values without years are level already."""
        if values.ndim == 1:
            return values
        # In order: numpy would sum a batch of one design in another order than a larger one.
        level: Floats = np.cumsum(values * self._weights[kind], axis=0)[-1]
        return level
