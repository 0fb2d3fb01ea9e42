"""A change of scale under which a skewed quantity is easier to model (after Snelson et al., "Warped
Gaussian processes", 2003)."""

from dataclasses import dataclass

import numpy as np

from gridfront.sdk import Floats

_TIED = 1e-13


@dataclass(frozen=True)
class Warp:
    """It takes `least` to 0, with a slope of 1 over the `span`. Within the span it is a logarithm,
    and outside it straight. A `bend` above 0 draws the low values apart, as a cost with a steep
    wall needs. One below 0 draws the high values apart, as a dip in a plateau needs."""

    least: float
    span: float
    bend: float

    def __call__(self, values: Floats) -> Floats:
        shares = (values - self.least) / self.span
        within = shares.clip(0, 1)
        outside = (shares - within) * np.where(shares > 1, np.exp(-self._bend), 1)
        return np.asarray(np.log(self._stretch(within)) / np.expm1(self._bend) + outside)

    def undo(self, warped: Floats) -> Floats:
        rate = np.expm1(self._bend)
        within = warped.clip(0, self._bend / rate)
        outside = (warped - within) * np.where(warped > 0, np.exp(self._bend), 1)
        return np.asarray(self.least + self.span * (np.expm1(rate * within) / rate + outside))

    def slopes(self, values: Floats) -> tuple[Floats, float]:
        """How each warped value moves with the bend, and how the mean logarithm of the warp's
        steepness does. Values at the ends are left out of that, since many that tie there would
        make any sharper bend look better."""
        shares = (values - self.least) / self.span
        pulled = shares * np.exp(self._bend) / self._stretch(shares)
        moved = (pulled - np.exp(self._bend) * self(values)) / np.expm1(self._bend)
        inner = pulled[(shares > _TIED) & (shares < 1 - _TIED)]
        return moved, -float(inner.mean() if len(inner) else pulled.mean())

    @property
    def _bend(self) -> float:
        return self.bend if abs(self.bend) > 1e-3 else 1e-3

    def _stretch(self, shares: Floats) -> Floats:
        return np.asarray(1 - shares + shares * np.exp(self._bend))
