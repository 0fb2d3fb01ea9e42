"""The voltages of one step, by Newton's method on the balance of currents.

A load draws i = conj(S / V). About the present V that is 2 i - (i / conj(V)) conj(V'), which is
linear in the parts of the next V' but not in V' itself. So an entry is a real 2 by 2 matrix.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.flows.elimination import Pattern, find
from gridfront.models.flows.fixed_point import Block
from gridfront.models.flows.linear import Matrix
from gridfront.sdk import Floats, kernel

# The error after a step is about the square of that step.
_SETTLED, _MOST_ITERATIONS = 1e-6**2, 30

# To pass the arrays to a call takes as long as a few nodes do.
_inner = kernel(inner=True, fastmath={"contract"}, forceinline=True)
_Square = tuple[float, float, float, float]


class Jacobian(NamedTuple):
    own: Floats
    """By node: the four parts of its diagonal, and the two of its right-hand side."""
    entry: Floats

    @classmethod
    def room(cls, pattern: Pattern) -> "Jacobian":
        return cls(np.empty((len(pattern.pivot), 6)), np.empty((len(pattern.column), 4)))


@kernel(inner=True, fastmath={"contract"})
def newton(pattern: Pattern, matrix: Matrix, jacobian: Jacobian, block: Block, k: int) -> bool:
    """For the block's step `k`, from no load. Whether it has a solution."""
    real, imaginary, own, entry = block.real, block.imaginary, jacobian.own, jacobian.entry
    for node in range(len(real)):
        real[node, k], imaginary[node, k] = matrix.idle[node].real, matrix.idle[node].imag
    for _ in range(_MOST_ITERATIONS):
        _linearise(pattern, matrix, jacobian, block, k)
        if not _eliminate(pattern, jacobian):
            return False
        change = 0.0
        for turn in range(pattern.size[0] - 1, -1, -1):
            pivot = pattern.pivot[turn]
            a, b = own[pivot, 4], own[pivot, 5]
            for at in range(pattern.first[turn], pattern.first[turn + 1]):
                link = pattern.link[at]
                c, d = real[pattern.column[link], k], imaginary[pattern.column[link], k]
                a -= entry[link, 0] * c + entry[link, 1] * d
                b -= entry[link, 2] * c + entry[link, 3] * d
            change = max(change, (a - real[pivot, k]) ** 2 + (b - imaginary[pivot, k]) ** 2)
            real[pivot, k], imaginary[pivot, k] = a, b
        if change < _SETTLED:
            return True
    return False


@_inner
def _linearise(pattern: Pattern, matrix: Matrix, jacobian: Jacobian, block: Block, k: int) -> None:
    for entry in range(pattern.size[1]):
        y = matrix.value[entry]
        _put(jacobian.entry, entry, (y.real, -y.imag, y.imag, y.real))
    for turn in range(pattern.size[0]):
        node = pattern.pivot[turn]
        a, b = block.real[node, k], block.imaginary[node, k]
        scale = 1 / (a * a + b * b)
        over = complex(a * scale, b * scale)
        current = complex(block.active[node, k], -block.reactive[node, k]) * over
        y, c, feed = matrix.diagonal[node], current * over, matrix.feed[node]
        square = y.real - c.real, -y.imag - c.imag, y.imag - c.imag, y.real + c.real
        _put(jacobian.own, node, square)
        jacobian.own[node, 4] = feed.real - 2 * current.real
        jacobian.own[node, 5] = feed.imag - 2 * current.imag


@_inner
def _eliminate(pattern: Pattern, jacobian: Jacobian) -> bool:
    """From no load the iterates stay on the stable side of a solution. So a pivot that has changed
    its sign means that the voltage collapses."""
    own, entry, link = jacobian.own, jacobian.entry, pattern.link
    for turn in range(pattern.size[0]):
        pivot, begin, end = pattern.pivot[turn], pattern.first[turn], pattern.first[turn + 1]
        a, b, c, d = _get(own, pivot)
        determinant = a * d - b * c
        if not determinant > 0:
            return False
        scale = 1 / determinant
        inverse = d * scale, -b * scale, -c * scale, a * scale
        x = inverse[0] * own[pivot, 4] + inverse[1] * own[pivot, 5]
        y = inverse[2] * own[pivot, 4] + inverse[3] * own[pivot, 5]
        own[pivot, 4], own[pivot, 5] = x, y
        for at in range(begin, end):
            row, lower = pattern.column[link[at]], _get(entry, link[at] ^ 1)
            upper = _times(inverse, _get(entry, link[at]))
            _put(entry, link[at], upper)
            _take(own, row, _times(lower, upper))
            own[row, 4] -= lower[0] * x + lower[1] * y
            own[row, 5] -= lower[2] * x + lower[3] * y
            for other in range(begin, at):
                between = find(pattern, row, pattern.column[link[other]])
                _take(entry, between, _times(lower, _get(entry, link[other])))
                _take(entry, between ^ 1, _times(_get(entry, link[other] ^ 1), upper))
    return True


@_inner
def _get(squares: Floats, row: int) -> _Square:
    return squares[row, 0], squares[row, 1], squares[row, 2], squares[row, 3]


@_inner
def _put(squares: Floats, row: int, square: _Square) -> None:
    squares[row, 0], squares[row, 1], squares[row, 2], squares[row, 3] = square


@_inner
def _take(squares: Floats, row: int, square: _Square) -> None:
    a, b, c, d = _get(squares, row)
    _put(squares, row, (a - square[0], b - square[1], c - square[2], d - square[3]))


@_inner
def _times(p: _Square, q: _Square) -> _Square:
    return (
        p[0] * q[0] + p[1] * q[2],
        p[0] * q[1] + p[1] * q[3],
        p[2] * q[0] + p[3] * q[2],
        p[2] * q[1] + p[3] * q[3],
    )
