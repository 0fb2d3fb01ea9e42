"""A change of scale under which a skewed quantity is easier to model (after Snelson et al., "Warped
Gaussian processes", 2003)."""

from dataclasses import dataclass

import numpy as np

from gridfront.sdk import Floats

_TIED, _FARTHEST = 1e-13, 1e30


@dataclass(frozen=True)
class Warp:
    """It takes `least` to 0, with a slope of 1 over the `span`. Within the span it is a logarithm,
    and outside it straight. A `bend` above 0 draws the low values apart, as a cost with a steep
    wall needs. One below 0 draws the high values apart, as a dip in a plateau needs."""

    least: float
    span: float
    bend: float

    def __call__(self, values: Floats) -> Floats:
        shares = self._shares(values)
        within = shares.clip(0, 1)
        outside = (shares - within) * np.where(shares > 1, np.exp(-self._bend), 1)
        return np.asarray(np.log(self._stretch(within)) / np.expm1(self._bend) + outside)

    def undo(self, warped: Floats) -> Floats:
        rate = np.expm1(self._bend)
        within = warped.clip(0, self._bend / rate)
        outside = (warped - within) * np.where(warped > 0, np.exp(self._bend), 1)
        return np.asarray(self.least + self.span * (np.expm1(rate * within) / rate + outside))

    def steepness(self, values: Floats) -> float:
        """The mean logarithm of the warp's slope at values within the span."""
        return -float(np.log(self._stretch(self._inner(values))).mean())

    def slopes(self, values: Floats) -> tuple[Floats, float]:
        """How each warped value moves with the bend, and how the `steepness` does."""
        shares, inner = self._shares(values), self._inner(values)
        rate = np.exp(self._bend)
        moved = rate * (shares / self._stretch(shares) - self(values)) / np.expm1(self._bend)
        return moved, -float((rate * inner / self._stretch(inner)).mean())

    def _shares(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip((values - self.least) / self.span, -_FARTHEST, _FARTHEST)

    def _inner(self, values: Floats) -> Floats:
        """Without the ends, since many values that tie there make any sharper bend look better."""
        shares = self._shares(values)
        inner = shares[(shares > _TIED) & (shares < 1 - _TIED)]
        return inner if len(inner) else np.array([0.5])

    @property
    def _bend(self) -> float:
        return self.bend if abs(self.bend) > 1e-3 else 1e-3

    def _stretch(self, shares: Floats) -> Floats:
        return np.asarray(1 - shares + shares * np.exp(self._bend))
