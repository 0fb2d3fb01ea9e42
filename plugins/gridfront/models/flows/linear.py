"""A circuit's admittance matrix, its factors, and its voltages with no load."""

from typing import NamedTuple

import numpy as np

from gridfront.models.flows.circuit import Complexes
from gridfront.models.flows.elimination import Pattern, find, order
from gridfront.sdk import Floats, Indices, Mask, kernel


class Wiring(NamedTuple):
    """A circuit as the kernels take it. A caller fills it, and may leave branches unused."""

    held: Mask
    source: Complexes
    ends: Indices
    admittance: Complexes
    """As `Branches.admittances` gives it."""
    per_rating: Floats
    """By branch and end: one over the rating."""

    @classmethod
    def room(cls, nodes: int, branches: int) -> "Wiring":
        return cls(
            np.empty(nodes, np.bool_),
            np.empty(nodes, np.complex128),
            np.empty((branches, 2), np.intp),
            np.empty((branches, 4), np.complex128),
            np.empty((branches, 2)),
        )


class Matrix(NamedTuple):
    diagonal: Complexes
    """By node, as are the next three."""
    feed: Complexes
    """The current from the sources, with the node earthed."""
    idle: Complexes
    """The voltage with no load."""
    inverse: Complexes
    """Of the node's pivot."""
    value: Complexes
    """By entry, as is `factor`."""
    factor: Complexes
    """Over the pivot: the upper factor on the pattern's links, and the lower on their mirrors."""

    @classmethod
    def room(cls, pattern: Pattern) -> "Matrix":
        lengths = 4 * [len(pattern.pivot)] + 2 * [len(pattern.column)]
        return cls(*(np.empty(length, np.complex128) for length in lengths))


@kernel(inner=True)
def prepare(wiring: Wiring, branches: int, pattern: Pattern, matrix: Matrix) -> None:
    """All that depends on the first `branches` and the sources, and not on the loads."""
    order(pattern, wiring.held, wiring.ends, branches)
    _assemble(wiring, branches, pattern, matrix)
    _factorise(pattern, matrix)
    idle, column = matrix.idle, pattern.column
    for node in range(len(idle)):
        idle[node] = wiring.source[node] if wiring.held[node] else matrix.feed[node]
    for turn in range(pattern.size[0]):
        current = idle[pattern.pivot[turn]]
        for own in range(pattern.first[turn], pattern.first[turn + 1]):
            idle[column[pattern.link[own]]] -= matrix.factor[pattern.link[own] ^ 1] * current
    for turn in range(pattern.size[0] - 1, -1, -1):
        pivot = pattern.pivot[turn]
        voltage = idle[pivot] * matrix.inverse[pivot]
        for own in range(pattern.first[turn], pattern.first[turn + 1]):
            voltage -= matrix.factor[pattern.link[own]] * idle[column[pattern.link[own]]]
        idle[pivot] = voltage


@kernel(inner=True)
def _assemble(wiring: Wiring, branches: int, pattern: Pattern, matrix: Matrix) -> None:
    for node in range(len(matrix.diagonal)):
        matrix.diagonal[node] = matrix.feed[node] = 0j
    for entry in range(pattern.size[1]):
        matrix.value[entry] = 0j
    for branch in range(branches):
        a, b, entry = wiring.ends[branch, 0], wiring.ends[branch, 1], pattern.slot[branch]
        forth, back = wiring.admittance[branch, 1], wiring.admittance[branch, 2]
        matrix.diagonal[a] += wiring.admittance[branch, 0]
        matrix.diagonal[b] += wiring.admittance[branch, 3]
        if entry >= 0:
            matrix.value[entry] += forth
            matrix.value[entry ^ 1] += back
        elif a == b:
            matrix.diagonal[a] += forth + back
        elif wiring.held[a]:
            matrix.feed[b] -= back * wiring.source[a]
        else:
            matrix.feed[a] -= forth * wiring.source[b]


@kernel(inner=True)
def _factorise(pattern: Pattern, matrix: Matrix) -> None:
    factor, inverse, link = matrix.factor, matrix.inverse, pattern.link
    for node in range(len(inverse)):
        inverse[node] = matrix.diagonal[node]
    for entry in range(pattern.size[1]):
        factor[entry] = matrix.value[entry]
    for turn in range(pattern.size[0]):
        pivot, begin, end = pattern.pivot[turn], pattern.first[turn], pattern.first[turn + 1]
        y = inverse[pivot]
        scale = 1 / (y.real * y.real + y.imag * y.imag)
        z = inverse[pivot] = complex(y.real * scale, -y.imag * scale)
        for own in range(begin, end):
            row, lower = pattern.column[link[own]], factor[link[own] ^ 1] * z
            factor[link[own] ^ 1] = lower
            inverse[row] -= lower * factor[link[own]]
            for other in range(begin, end):
                if other != own:
                    entry = find(pattern, row, pattern.column[link[other]])
                    factor[entry] -= lower * factor[link[other]]
        for own in range(begin, end):
            factor[link[own]] *= z
