"""The loads and outputs, and the little of them that scoring a design needs."""

import hashlib
from dataclasses import dataclass

import numpy as np

from gridfront.models.network.parameters import Generator, NetworkParameters
from gridfront.models.renewables.output import output_per_kw
from gridfront.sdk import Fault, Floats, Indices, InputError, TimeAxis

_TRIALS = 1000
_SIFTED_STEPS = 8192


@dataclass(frozen=True)
class Profiles:
    """Time is the last axis."""

    load_kw: Floats
    """By node."""
    kvar_per_kw: Floats
    unit_kw: Floats
    """By generator: the output of one unit."""
    shapes: Floats
    """The series that differ by more than a factor. A village has few."""
    shape: Indices
    """By node and then by generator, as is `size`: its series is that row of `shapes`, scaled."""
    size: Floats

    @classmethod
    def of(cls, parameters: NetworkParameters, time: TimeAxis) -> "Profiles":
        factors = [node.power_factor or parameters.power_factor for node in parameters.nodes]
        outputs = [_output(generator, time) for generator in parameters.generators]
        loads = [node.load for node in parameters.nodes]
        units = np.array(outputs).reshape(-1, time.steps)
        return cls(np.array(loads), np.tan(np.arccos(factors)), units, *_shapes(loads + outputs))

    def compressed(self) -> tuple[Floats, Floats]:
        """The loads and the outputs, each as a few numbers in place of its series.

        Any weighted sum of them keeps its sum of squares, and losses depend on nothing else. Where
        there is reactive power, it has columns of its own.
        """
        triangle = np.transpose(np.linalg.qr(self.shapes.T, mode="r"))
        series = triangle[self.shape] * self.size[:, None]
        vectors, sizes, _ = np.linalg.svd(series, full_matrices=False)
        loads, units = np.split((vectors * sizes)[:, sizes >= 1e-9 * sizes[0]], [len(self.load_kw)])
        if self.kvar_per_kw.any():
            loads = np.hstack([loads, loads * self.kvar_per_kw[:, None]])
            units = np.hstack([units, np.zeros_like(units)])
        return np.ascontiguousarray(loads), np.ascontiguousarray(units)

    def extreme_steps(self, count: int, stock: Floats, apart: Floats) -> Indices:
        """`count` steps, among which the peak flow of almost any feeder lies.

        A feeder carries the net load of some nodes, less some generators' output. Many such mixes
        are drawn, and each next step is the one that most closes the gaps to their peaks.
        """
        series = self.shapes
        if (steps := series.shape[1]) <= count:
            return np.resize(np.arange(steps), count)
        mixes = np.zeros((_TRIALS, len(series)))
        np.add.at(mixes.T, self.shape, (_mixes(stock, apart) * self.size).T)
        peaks, candidates = np.zeros((2, _TRIALS)), set()
        for first in range(0, steps, _SIFTED_STEPS):
            flows = mixes @ series[:, first : first + _SIFTED_STEPS]
            peaks = np.maximum(peaks, [flows.max(axis=1), -flows.min(axis=1)])
            candidates.update(first + np.append(flows.argmax(axis=1), flows.argmin(axis=1)))
        pool = np.array(sorted(candidates))
        flows, size = mixes @ series[:, pool], peaks.max(axis=0)[:, None] + 1e-12
        # A peak that is small beside the one the other way matters little.
        gaps = np.vstack([peaks[0, :, None] - flows, peaks[1, :, None] + flows])
        gaps = (gaps * (peaks.reshape(-1, 1) / np.tile(size, (2, 1)) ** 2)) ** 2
        left, chosen = np.full((len(gaps), 1), np.inf), []
        for _ in range(count):
            chosen.append(int(np.minimum(gaps, left).sum(axis=0).argmin()))
            left = np.minimum(left, gaps[:, chosen[-1:]])
        return np.asarray(pool[chosen])


def _shapes(series: list[Floats]) -> tuple[Floats, Indices, Floats]:
    known: dict[bytes, int] = {}
    shapes: list[Floats] = []
    shape, sizes = [], np.array([np.abs(own).max() for own in series])
    for own, size in zip(series, sizes, strict=True):
        scaled = own / (size or 1)
        # Single precision hides the rounding of a profile that was scaled.
        key = hashlib.blake2b(scaled.astype(np.float32).tobytes()).digest()
        if key not in known:
            known[key] = len(shapes)
            shapes.append(scaled)
        shape.append(known[key])
    return np.array(shapes), np.array(shape, np.intp), sizes


def _mixes(stock: Floats, apart: Floats) -> Floats:
    """Weights of the loads of a neighbourhood, and of the generators that may stand in it."""
    rng, nodes = np.random.default_rng(0), len(apart)
    rank = (
        apart[rng.integers(nodes, size=_TRIALS)] * rng.uniform(0.5, 1, (_TRIALS, nodes))
    ).argsort()
    size = np.exp(rng.uniform(0, np.log(nodes + 1), (_TRIALS, 1)))
    loads = (rank.argsort() < np.floor(size)) * rng.uniform(0.5, 1, (_TRIALS, nodes))
    share = np.minimum(size / nodes * rng.exponential(size=(_TRIALS, len(stock))), 1)
    return np.hstack([loads, -0.75 * rng.binomial(stock.astype(np.int64), share)])


def _output(generator: Generator, time: TimeAxis) -> Floats:
    place = f"generators.{generator.name}"
    try:
        if generator.type == "known":
            output = generator.output
        else:
            output = output_per_kw(generator, time) * generator.unit_kw
    except InputError as error:
        raise InputError(error.under(place)) from None
    if generator.annual_kwh is None:
        return output
    if not output.any():
        raise InputError(
            Fault(f"{place}.annual_kwh", "cannot be met by an output that is always 0")
        )
    return np.asarray(output * (generator.annual_kwh / 8760 / output.mean()))
