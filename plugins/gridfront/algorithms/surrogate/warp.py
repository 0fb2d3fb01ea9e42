"""A change of scale under which a skewed quantity is easier to model: a shifted power (Box and Cox,
doi:10.1111/j.2517-6161.1964.tb00553.x)."""

from dataclasses import dataclass

import numpy as np

from gridfront.sdk import Floats

_TIED, _FARTHEST, _NEARLY_0 = 1e-13, 1e30, 1e-9


@dataclass(frozen=True)
class Warp:
    """It takes `least` to 0, with a slope of 1 over the `span`, and is straight outside the span.

    With a `power` of 0 it is a logarithm. A `bend` above 0 then draws the low values apart, as a
    cost with a steep wall needs, and one below 0 the high values, as a dip in a plateau needs. A
    power of 2 turns a cone into a bowl, and a large one undoes a logarithm.
    """

    least: float
    span: float
    bend: float
    power: float

    def __call__(self, values: Floats) -> Floats:
        shares = self._shares(values)
        within = shares.clip(0, 1)
        outside = (shares - within) * np.where(shares > 1, self._last_slope, 1)
        return np.asarray(self._raised(self._logarithm(within)) + outside)

    def undo(self, warped: Floats) -> Floats:
        rate = np.expm1(self._bend)
        within = warped.clip(0, self._raised(np.array(self._bend)))
        outside = (warped - within) / np.where(warped > 0, self._last_slope, 1)
        logarithm = np.log1p(np.maximum(self._power * rate * within, _TIED - 1)) / self._power
        return np.asarray(self.least + self.span * (np.expm1(logarithm) / rate + outside))

    def steepness(self, values: Floats) -> float:
        """The mean logarithm of the slope at the values. Those at the ends are left out, since many
        that tie there would make any sharper bend look better."""
        shares = self._shares(values)
        inner = shares[(shares > _TIED) & (shares < 1 - _TIED)]
        logarithms = self._logarithm(inner if len(inner) else np.array([0.5]))
        return (self._power - 1) * float(logarithms.mean())

    @property
    def _bend(self) -> float:
        return self.bend if abs(self.bend) > _NEARLY_0 else _NEARLY_0

    @property
    def _power(self) -> float:
        return self.power if abs(self.power) > _NEARLY_0 else _NEARLY_0

    @property
    def _last_slope(self) -> float:
        return float(np.exp((self._power - 1) * self._bend))

    def _shares(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip((values - self.least) / self.span, -_FARTHEST, _FARTHEST)

    def _logarithm(self, shares: Floats) -> Floats:
        """From 0 to the bend, as the share goes from 0 to 1."""
        if self._bend > -1:
            return np.asarray(np.log1p(shares * np.expm1(self._bend)))
        return np.asarray(np.log(1 - shares + shares * np.exp(self._bend)))

    def _raised(self, logarithm: Floats) -> Floats:
        return np.asarray(np.expm1(self._power * logarithm) / self._power / np.expm1(self._bend))
