"""The keys about money and the years. Money is in any one currency, in today's prices."""

from typing import Annotated, Literal

from pydantic import Field

from gridfront.sdk import Fraction, Parameters, Positive


class Investment(Parameters):
    """What any component may state, beside its prices by size."""


class Ageing(Parameters):
    """What a renewable source or a battery may state."""


class Project(Parameters):
    project_years: Annotated[Positive, Field(le=200)]
    discount_rate: Fraction
    """Real, that is after inflation, per year."""
    replacement: Literal["linear_salvage", "no_salvage", "sinking_fund"] = "linear_salvage"
