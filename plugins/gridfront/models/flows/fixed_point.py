"""The voltages of a block of steps at once, by iterating on the loads' currents.

All steps share the matrix's factors, so each pass is a few vector instructions a node.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.flows.elimination import Pattern
from gridfront.models.flows.linear import Matrix
from gridfront.sdk import Floats, kernel

_inner = kernel(inner=True, fastmath={"contract"})


class Block(NamedTuple):
    """By node and step, but for `change`."""

    active: Floats
    """The power that is drawn, with `reactive`."""
    reactive: Floats
    real: Floats
    """The voltage, with `imaginary`."""
    imaginary: Floats
    along: Floats
    """With `across`: a current, which the solve turns into a voltage."""
    across: Floats
    change: Floats
    """By step: the sum of the squares of what the last pass moved."""

    @classmethod
    def room(cls, nodes: int, steps: int) -> "Block":
        a, b, c, d, e, f = np.zeros((6, nodes, steps))
        return cls(a, b, c, d, e, f, np.empty(steps))


@_inner
def iterate(pattern: Pattern, matrix: Matrix, block: Block, settled: float, passes: int) -> None:
    """From no load, until no step's `change` is above `settled`, or for so many `passes`."""
    real, imaginary, along, across = block.real, block.imaginary, block.along, block.across
    change, width = block.change, len(block.change)
    for node in range(len(real)):
        idle = matrix.idle[node]
        for k in range(width):
            real[node, k], imaginary[node, k] = idle.real, idle.imag
    for _ in range(passes):
        for turn in range(pattern.size[0]):
            node = pattern.pivot[turn]
            for k in range(width):
                p, q = block.active[node, k], block.reactive[node, k]
                a, b = real[node, k], imaginary[node, k]
                scale = 1 / (a * a + b * b)
                along[node, k], across[node, k] = (p * a + q * b) * scale, (p * b - q * a) * scale
        _solve(pattern, matrix, along, across)
        for k in range(width):
            change[k] = 0.0
        for turn in range(pattern.size[0]):
            node = pattern.pivot[turn]
            idle = matrix.idle[node]
            for k in range(width):
                a, b = idle.real - along[node, k], idle.imag - across[node, k]
                change[k] += (a - real[node, k]) ** 2 + (b - imaginary[node, k]) ** 2
                real[node, k], imaginary[node, k] = a, b
        moving = 0
        for k in range(width):
            moving += change[k] > settled
        if not moving:
            return


@_inner
def _solve(pattern: Pattern, matrix: Matrix, real: Floats, imaginary: Floats) -> None:
    for turn in range(pattern.size[0]):
        pivot = pattern.pivot[turn]
        for own in range(pattern.first[turn], pattern.first[turn + 1]):
            entry = pattern.link[own]
            _subtract(real, imaginary, pattern.column[entry], pivot, matrix.factor[entry ^ 1])
    for turn in range(pattern.size[0] - 1, -1, -1):
        pivot = pattern.pivot[turn]
        z = matrix.inverse[pivot]
        for k in range(real.shape[1]):
            a, b = real[pivot, k], imaginary[pivot, k]
            real[pivot, k], imaginary[pivot, k] = z.real * a - z.imag * b, z.real * b + z.imag * a
        for own in range(pattern.first[turn], pattern.first[turn + 1]):
            entry = pattern.link[own]
            _subtract(real, imaginary, pivot, pattern.column[entry], matrix.factor[entry])


@kernel(inner=True, fastmath={"contract"}, forceinline=True)
def _subtract(real: Floats, imaginary: Floats, to: int, source: int, by: complex) -> None:
    for k in range(real.shape[1]):
        a, b = real[source, k], imaginary[source, k]
        real[to, k] -= by.real * a - by.imag * b
        imaginary[to, k] -= by.real * b + by.imag * a
