"""A Gaussian process of one quantity (Rasmussen and Williams, doi:10.7551/mitpress/3206.001.0001).

Its covariance is a Matérn 5/2 with a length for each feature, plus a quadratic trend and noise. The
quantity is modelled after a warp, which is fitted with the rest.
"""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit, log_ndtr

from gridfront.algorithms.surrogate.algebra import product, times, whitener
from gridfront.algorithms.surrogate.warp import Warp
from gridfront.sdk import Floats, Mask

# The settings: the logit of the trend's share, the warp's, and logarithms of the noise and lengths.
_TREND, _NOISE, _BEND, _POWER, _LENGTHS = 0, 1, 2, 3, slice(4, None)
_LEVEL = 4.0  # the variance of the constant term
_WIDEST = 1e12  # a value counts as at most this many times the typical one
_ALIKE = 0.4  # how far apart the logarithms of the lengths usually are
_FIRST_STEPS, _STEPS, _SWEEPS = 24, 6, 4
_AFRESH_AFTER = 1.35  # times as many points as at the last fresh start
_NUDGE = 1e-4
_STEEPEST = 32.0  # the most of the bend times the power


class Process:
    """Features run from -1 to 1. If `censored`, a value of 0 says only that the quantity is at most
    0. It keeps its settings, so that each fit goes on from the last."""

    _whitener: Floats
    _weights: Floats

    def __init__(self, features: int, censored: bool = False) -> None:
        self._usual = np.r_[0.0, -14.0, 0.0, 0.0, np.full(features, 0.5 + 0.5 * np.log(features))]
        self._doubt = np.r_[5.0, 6.0, np.inf, 15.0, np.full(features, 1.5)]
        self._least = np.r_[-8.0, -23.0, -25.0, 0.0, np.full(features, -4.0)]
        self._most = np.r_[14.0, -1.0, 0.0, 0.0 if censored else 40.0, np.full(features, 6.0)]
        self._settings, self._strides = self._usual.copy(), np.full(features + 4, 0.5)
        self._censored, self._span, self._afresh_at = censored, 0.0, 0.0

    def fit(self, points: Floats, values: Floats) -> None:
        is_first = not self._span
        self._points, self._trend = points, _quadratic(points, points)
        self._scale_to(values, 0.0 if self._censored else float(values.min()))
        self._hidden: Mask = (values == 0) & self._censored
        # A hidden value has a stand-in, with a variance of its own.
        self._variance = float(np.mean(self.warp(self._values) ** 2)) or 1.0
        self._stand_in, self._blur = np.zeros(len(values)), self._variance * self._hidden
        self._solve()
        self._propagate()
        self._climb(_FIRST_STEPS if is_first else _STEPS)
        self._propagate()
        if len(points) >= self._afresh_at and not self._censored:
            self._afresh_at = _AFRESH_AFTER * len(points)
            # A fit that took a ripple for noise stays so. One from short lengths may be likelier.
            self._try_from((_TREND, 0.0), (_NOISE, self._usual[_NOISE]), (_LENGTHS, -1.0))
            if (
                self._settings[_BEND] < 0
            ):  # and no climb leads from there to a square or an exponential
                self._try_from((_TREND, 3.0), (_BEND, 2.0), (_POWER, 2.0))
                self._try_from((_TREND, 3.0), (_BEND, 0.15), (_POWER, 30.0))

    @property
    def warp(self) -> Warp:
        """From the quantity's own scale to the one that is modelled."""
        return Warp(self._origin, self._span, *self._settings[[_BEND, _POWER]])

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation, on the warped scale."""
        between = self._covariance(points)
        whitened = product(between, self._whitener.T)
        left = self._own(points) - np.einsum("ij,ij->i", whitened, whitened)
        # Scores are exact, so what passes for noise is detail, which a new design may gain from.
        variance = self._variance * (np.maximum(left, 0) + self._noise)
        return times(between, self._weights), np.sqrt(variance)

    def believe(self, point: Floats) -> None:
        """Take the prediction at one point as observed: the means stay, and the doubt shrinks."""
        whitened = times(self._whitener, self._covariance(point)[0])
        left = self._own(point)[0] - (whitened**2).sum() + self._noise
        if left <= self._noise:  # no doubt is left but rounding, which a new row would magnify
            return
        grown = np.zeros((len(whitened) + 1,) * 2)
        grown[:-1, :-1] = self._whitener
        grown[-1] = np.append(-times(self._whitener.T, whitened), 1) / np.sqrt(left)
        self._whitener, self._weights = grown, np.append(self._weights, 0)
        self._points = np.vstack([self._points, point])

    def _scale_to(self, values: Floats, origin: float) -> None:
        gaps = values[values > origin] - origin
        typical = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 1.0
        span = min(float(gaps.max(initial=typical)), _WIDEST * typical)
        if not self._span:
            self._settings[_BEND] = np.log1p(span / typical / 3)
        elif self._settings[_BEND] > 0:  # it stays at the same value of the quantity
            grown = min(span / self._span, _WIDEST)
            self._settings[_BEND] = np.log1p(np.expm1(self._settings[_BEND]) * grown)
        self._origin, self._span = origin, span
        self._values = np.minimum(values, origin + span)
        self._most[_BEND] = np.log(span / typical) + 4
        self._confine()

    def _confine(self) -> None:
        self._settings = np.clip(self._settings, self._least, self._most)
        most = _STEEPEST / max(self._settings[_POWER], 1)
        self._settings[_BEND] = np.clip(self._settings[_BEND], -most, most)

    def _climb(self, steps: int) -> None:
        """To likelier settings, by resilient propagation (Riedmiller and Braun,
        doi:10.1109/ICNN.1993.298623): a stride grows for as long as its slope keeps its sign."""
        strides, before = np.clip(self._strides, 0.15, 0.5), np.zeros(len(self._strides))
        for _ in range(steps):
            signs = np.sign(self._slope() + self._prior()[1])
            turns = signs * before
            strides = np.minimum(strides * np.where(turns < 0, 0.5, 1 + 0.3 * turns), 1.5)
            before = np.where(turns < 0, 0, signs)
            step = before * strides
            # Only the product of bend and power matters once the power is large.
            step[_BEND] /= max(self._settings[_POWER] / 2, 1)
            self._settings = self._settings + step
            self._confine()
            self._solve()
        self._strides = strides

    def _try_from(self, *changes: tuple[int | slice, float]) -> None:
        """Climb from other settings, and stay there if they end up likelier."""
        kept, likelihood = self._settings.copy(), self._likelihood()
        for place, value in changes:
            self._settings[place] = value
        self._strides = np.full(len(kept), 0.5)
        self._solve()
        self._climb(_FIRST_STEPS)
        if self._likelihood() < likelihood:
            self._settings = kept
            self._solve()

    def _distances(self, points: Floats) -> Floats:
        shrink = np.sqrt(5) * np.exp(-self._settings[_LENGTHS])
        return np.asarray(cdist(points * shrink, self._points * shrink))

    def _covariance(self, points: Floats) -> Floats:
        far, share = self._distances(points), expit(self._settings[_TREND])
        matern = (1 + far * (1 + far / 3)) * np.exp(-far)
        return np.asarray((1 - share) * matern + share * _quadratic(points, self._points) + _LEVEL)

    def _own(self, points: Floats) -> Floats:
        share = expit(self._settings[_TREND])
        return np.asarray(1 - share + share * (1 + (points**2).mean(axis=1)) ** 2 + _LEVEL)

    def _solve(self) -> None:
        """All that follows from the settings and the stand-ins."""
        far, share = self._distances(self._points), expit(self._settings[_TREND])
        decay = np.exp(-far)
        self._steepness = (1 + far) * decay
        self._matern = self._steepness + far * far * decay / 3
        covariance = (1 - share) * self._matern + share * self._trend + _LEVEL
        blur, self._variance_used = self._blur / self._variance, self._variance
        while True:
            self._noise = np.exp(self._settings[_NOISE])
            try:
                self._whitener = whitener(covariance + np.diag(self._noise + blur))
                break
            except np.linalg.LinAlgError:
                if self._noise > 1:
                    raise
                self._settings[_NOISE] += 2
        self._inverse = product(self._whitener.T, self._whitener)
        self._targets = np.where(self._hidden, self._stand_in, self.warp(self._values))
        whitened = times(self._whitener, self._targets)
        self._weights = times(self._whitener.T, whitened)
        # The likeliest variance, in which a stand-in counts by what it tells.
        explained = (whitened**2).sum() - (blur * self._weights**2).sum()
        told = len(blur) - (blur * self._inverse.diagonal()).sum()
        self._variance = max(explained / told, 1e-60)

    def _likelihood(self) -> float:
        """The logarithm of the likelihood times the prior, less a constant. None may be hidden."""
        each = self.warp.steepness(self._values) - np.log(self._variance) / 2
        logarithm = len(self._values) * each + np.log(self._whitener.diagonal()).sum()
        return float(logarithm + self._prior()[0])

    def _slope(self) -> Floats:
        """Of the logarithm of the likelihood, along each setting."""
        pull = (np.outer(self._weights, self._weights / self._variance) - self._inverse) / 2
        slope, share = np.empty(len(self._settings)), expit(self._settings[_TREND])
        slope[_TREND] = share * (1 - share) * (pull * (self._trend - self._matern)).sum()
        slope[_NOISE] = self._noise * pull.trace()
        for place, nudge in ((_BEND, [_NUDGE, 0]), (_POWER, [0, _NUDGE])):
            shape = self._settings[[_BEND, _POWER]]
            slope[place] = (
                (self._fit_of(*shape + nudge) - self._fit_of(*shape - nudge)) / _NUDGE / 2
            )
        pull *= self._steepness
        shrunk = self._points * np.exp(-self._settings[_LENGTHS])
        spread = shrunk * (shrunk * pull.sum(axis=1)[:, None] - product(pull, shrunk))
        slope[_LENGTHS] = (1 - share) * 10 / 3 * spread.sum(axis=0)
        return slope

    def _fit_of(self, bend: float, power: float) -> float:
        """What a warp near the present one adds to the logarithm of the likelihood."""
        warp = Warp(self._origin, self._span, bend, power)
        misfit = (self._weights * warp(self._values)).sum() / self._variance
        return float(warp.steepness(self._values) * (~self._hidden).sum() - misfit)

    def _prior(self) -> tuple[float, Floats]:
        """Its logarithm and the slope of that. Lengths are alike, but for a few (Student's t)."""
        off = (self._settings - self._usual) / self._doubt
        apart = self._settings[_LENGTHS] - np.median(self._settings[_LENGTHS])
        wide, slope = 2 * _ALIKE**2 + apart**2, -off / self._doubt
        slope[_LENGTHS] -= 3 * (apart / wide - np.mean(apart / wide))
        return -float((off**2).sum() + 3 * np.log(wide).sum()) / 2, slope

    def _propagate(self) -> None:
        """Expectation propagation: each stand-in is set so that, with all other values, it gives
        the mean and variance of a prediction that is cut off at 0."""
        hidden = self._hidden
        for _ in range(_SWEEPS if hidden.any() else 0):
            precision = self._inverse.diagonal()[hidden]
            stand_in, blur, unit = self._stand_in[hidden], self._blur[hidden], self._variance_used
            mean = stand_in - self._weights[hidden] / precision
            variance = np.maximum(unit / precision - blur, self._noise * unit)
            z = np.clip(-mean / np.sqrt(variance), -30, 4)
            hazard = np.exp(-z * z / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
            cut, wanted = hazard * (hazard + z), mean - np.sqrt(variance) / (hazard + z)
            # Neighbours all move at once, so each goes only part of the way.
            new, old = 0.7 * cut / (variance * (1 - cut)), 0.3 / blur
            self._stand_in[hidden] = (new * wanted + old * stand_in) / (new + old)
            self._blur[hidden] = 1 / (new + old)
            self._solve()


def _quadratic(points: Floats, others: Floats) -> Floats:
    return (1 + product(points, others.T / points.shape[1])) ** 2
