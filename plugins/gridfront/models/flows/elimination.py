"""The order in which to eliminate a circuit's nodes: those with the fewest neighbours first.

A tree then gains no entry, and costs no more than its branches.
"""

from typing import NamedTuple

import numpy as np

from gridfront.sdk import Indices, Mask, kernel

_GONE = -1


class Pattern(NamedTuple):
    """The entries of a symmetric sparse matrix. The entry ``e ^ 1`` mirrors the entry ``e``."""

    size: Indices
    """How many turns and how many entries there are."""
    pivot: Indices
    """By turn: the node that is eliminated."""
    first: Indices
    """By turn, and one more: where its part of `link` begins."""
    link: Indices
    """The entries from each pivot to the neighbours that it has left."""
    column: Indices
    """By entry: the node that it leads to."""
    slot: Indices
    """By branch: its entry from the first end to the second, or -1 if it has none."""
    head: Indices
    """By node: its first entry. `following` has each entry's next, or -1."""
    following: Indices
    degree: Indices
    stack: Indices

    @classmethod
    def room(cls, nodes: int, branches: int, loops: int) -> "Pattern":
        # Once chains are gone, at most two nodes a loop remain to be joined.
        pairs = min(branches + nodes + 2 * loops**2, nodes**2 // 2 + 1)
        lengths = (2, nodes, nodes + 1, pairs, 2 * pairs, branches, nodes, 2 * pairs, nodes)
        return cls(*(np.empty(length, np.intp) for length in (*lengths, nodes + pairs)))


@kernel(inner=True, forceinline=True)
def find(pattern: Pattern, row: int, column: int) -> int:
    """The entry, or -1."""
    entry = pattern.head[row]
    while entry >= 0 and pattern.column[entry] != column:
        entry = pattern.following[entry]
    return int(entry)


@kernel(inner=True, inline="always")
def _join(pattern: Pattern, a: int, b: int) -> int:
    entry = find(pattern, a, b)
    if entry < 0:
        entry = pattern.size[1]
        pattern.size[1] += 2
        pattern.column[entry], pattern.column[entry + 1] = b, a
        pattern.following[entry], pattern.following[entry + 1] = pattern.head[a], pattern.head[b]
        pattern.head[a], pattern.head[b] = entry, entry + 1
        pattern.degree[a] += 1
        pattern.degree[b] += 1
    return entry


@kernel(inner=True)
def order(pattern: Pattern, held: Mask, ends: Indices, branches: int) -> None:
    """Of the first `branches` of `ends`. The nodes that are `held` stay out of the matrix."""
    degree, stack, nodes, turns = pattern.degree, pattern.stack, len(held), 0
    for node in range(nodes):
        pattern.head[node], degree[node] = -1, _GONE if held[node] else 0
        turns += not held[node]
    pattern.size[0], pattern.size[1] = turns, 0
    for branch in range(branches):
        a, b = ends[branch, 0], ends[branch, 1]
        pattern.slot[branch] = -1 if a == b or held[a] or held[b] else _join(pattern, a, b)

    turn = end = waiting = most = 0
    while turn < turns:
        if not waiting:
            most = nodes
            for node in range(nodes):
                if degree[node] != _GONE:
                    most = min(most, max(degree[node], 1))
            for node in range(nodes):
                stack[waiting] = node
                waiting += _GONE < degree[node] <= most
        waiting -= 1
        pivot = stack[waiting]
        if not _GONE < degree[pivot] <= most:
            continue
        pattern.pivot[turn], pattern.first[turn], degree[pivot] = pivot, end, _GONE
        begin, entry = end, pattern.head[pivot]
        while entry >= 0:
            if degree[pattern.column[entry]] != _GONE:
                pattern.link[end] = entry
                end += 1
            entry = pattern.following[entry]
        for own in range(begin, end):
            a = pattern.column[pattern.link[own]]
            for other in range(own + 1, end):
                _join(pattern, a, pattern.column[pattern.link[other]])
            degree[a] -= 1
            if degree[a] <= most:
                stack[waiting] = a
                waiting += 1
        turn += 1
    pattern.first[turns] = end
