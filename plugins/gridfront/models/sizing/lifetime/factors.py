"""Present costs under the three conventions. Yearly sums fall due at each year's end."""

import math

import numpy as np

from gridfront.sdk import Floats, kernel


@kernel()
def annuity_factor(rate: float, years: float) -> float:
    """The present value of 1 a year: the inverse of Eq. 15's capital recovery factor."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate > 0 else years


@kernel()
def renewal_factors(life: Floats, rate: float, years: float, sinking_fund: bool) -> Floats:
    """The present cost of replacements, and the present salvage, per unit of replacement cost.

    The result has a row for each of the two. A life is infinite for what wears only in use and is
    never used.
    """
    growth = math.log1p(rate)
    at_end = math.exp(-growth * years)
    annuity = annuity_factor(rate, years)
    factors = np.zeros((2, len(life)))
    for i, span in enumerate(life):
        if sinking_fund:  # Eqs. 14 and 16
            factors[0, i] = annuity * (rate / math.expm1(growth * span) if rate > 0 else 1 / span)
            continue
        # The margin keeps rounding from buying a replacement on the project's last day.
        count = max(np.ceil(years / span - 1e-9) - 1, 0.0)
        if count > 0 and rate > 0:
            factors[0, i] = -math.expm1(-growth * span * count) / math.expm1(growth * span)
        else:
            factors[0, i] = count
        factors[1, i] = max(count + 1 - years / span, 0.0) * at_end
    return factors
