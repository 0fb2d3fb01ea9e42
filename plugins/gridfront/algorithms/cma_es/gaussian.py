"""The distribution that CMA-ES adapts. Numbers in brackets are the equations of Hansen's tutorial,
doi:10.48550/arXiv.1604.00772, whose defaults these are."""

import numpy as np

from gridfront.sdk import Floats

_LONGEST_AXIS_RATIO = 1e7
_SMALLEST_STEP, _LARGEST_STEP = 1e-13, 1e3


class Gaussian:
    """A point is `mean + sigma * step`, and steps have the `covariance`.

    `floor` is each coordinate's least standard deviation.
    """

    def __init__(self, mean: Floats, sigma: float, size: int, floor: Floats) -> None:
        self.mean, self.sigma, self.size, self._floor = mean, sigma, size, floor
        n = len(mean)
        raw = np.log((size + 1) / 2) - np.log(np.arange(1, size + 1))  # (49)
        good, bad = raw[raw > 0], raw[raw <= 0]
        self._mu = mu = good.sum() ** 2 / (good**2).sum()
        self._c_sigma = (mu + 2) / (n + mu + 3)  # (55), with the 3 of Hansen's own program
        self._damping = 1 + 2 * max(0, np.sqrt((mu - 1) / (n + 1)) - 1) + self._c_sigma
        self._c_c = (4 + mu / n) / (n + 4 + 2 * mu / n)  # (56)
        self._c_1 = c_1 = 2 / ((n + 1.3) ** 2 + mu)  # (57)
        self._c_mu = c_mu = min(1 - c_1, 2 * (mu + 1 / mu - 1.75) / ((n + 2) ** 2 + mu))  # (58)
        mu_bad = bad.sum() ** 2 / (bad**2).sum()
        against = min(1 + c_1 / c_mu, 1 + 2 * mu_bad / (mu + 2), (1 - c_1 - c_mu) / (n * c_mu))
        self._good, self._bad = good / good.sum(), against * bad / -bad.sum()  # (50) to (53)
        self._usual_length = np.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))

        self.covariance, self._axes, self._lengths = np.eye(n), np.eye(n), np.ones(n)
        self._path_sigma, self._path_c = np.zeros(n), np.zeros(n)
        self.generation, self._decompose_every = 0, max(1, int(0.5 / (n * (c_1 + c_mu))))

    @property
    def is_degenerate(self) -> bool:
        """Whether it is too thin, small or wide to learn any more."""
        shortest, longest = self._lengths[0], self._lengths[-1]
        is_usable = _SMALLEST_STEP < self.sigma * longest < _LARGEST_STEP
        return not (is_usable and longest < _LONGEST_AXIS_RATIO * shortest)

    def sample(self, rng: np.random.Generator) -> Floats:
        """(38) to (40). Steps are drawn at right angles to each other, which wastes fewer: Wang et
        al., doi:10.1145/2554850.2555089."""
        n = len(self.mean)
        normal = rng.standard_normal((self.size, n))
        block = normal[:n]
        square, signs = np.linalg.qr(block.T)
        block[:] = (square * np.sign(signs.diagonal()) * np.linalg.norm(block, axis=1)).T
        steps = (normal * self._lengths) @ self._axes.T
        return np.asarray(self.mean + self.sigma * steps)

    def learn(self, points: Floats) -> None:
        """From one generation's points, best first."""
        n, c_s, c_c = len(self.mean), self._c_sigma, self._c_c
        self.generation += 1
        steps = (points - self.mean) / self.sigma
        white = (steps @ self._axes / self._lengths) @ self._axes.T
        parents = len(self._good)
        self.mean = self._good @ points[:parents]  # (41), (42)

        self._path_sigma *= 1 - c_s
        self._path_sigma += np.sqrt(c_s * (2 - c_s) * self._mu) * self._good @ white[:parents]
        length = np.linalg.norm(self._path_sigma) / self._usual_length  # (43)
        self.sigma *= np.exp(min(1.0, c_s / self._damping * (length - 1)))  # (44)

        steady = length / np.sqrt(1 - (1 - c_s) ** (2 * self.generation)) < 1.4 + 2 / (n + 1)
        self._path_c *= 1 - c_c
        self._path_c += steady * np.sqrt(c_c * (2 - c_c) * self._mu) * self._good @ steps[:parents]
        squares = (white[parents:] ** 2).sum(axis=1) + 1e-300
        weights = np.append(self._good, self._bad * n / squares)  # (45), (46)
        lost = self._c_1 * (1 - (not steady) * c_c * (2 - c_c)) + self._c_mu * (1 + self._bad.sum())
        self.covariance *= 1 - lost  # (47)
        self.covariance += self._c_1 * np.outer(self._path_c, self._path_c)
        self.covariance += self._c_mu * (steps.T * weights) @ steps

        if self._widen() or self.generation % self._decompose_every == 0:
            variances, self._axes = np.linalg.eigh(self.covariance)
            self._lengths = np.sqrt(np.maximum(variances, 1e-16 * variances[-1]))

    def _widen(self) -> bool:
        """Lifts coordinates to their floor, along the direction in which the others follow."""
        narrow = np.flatnonzero(self.sigma**2 * self.covariance.diagonal() < self._floor**2)
        for j in narrow:
            ties = self.covariance[j].copy()
            lacking = max((self._floor[j] / self.sigma) ** 2 - ties[j], 0)
            self.covariance += lacking / ties[j] ** 2 * np.outer(ties, ties)
        return len(narrow) > 0
