"""Nearby designs that are radial, feed every bus, and have no two units of a kind at one bus."""

import numpy as np

from gridfront.models.feeder.arrays import Arrays, Switches
from gridfront.models.feeder.scoring import join
from gridfront.models.feeder.siting import Siting
from gridfront.sdk import Floats, Indices, kernel

# Knuth's multiplier for a linear congruential generator of 64 bits.
_MULTIPLIER = np.uint64(6364136223846793005)


def repair(arrays: Arrays, siting: Siting, designs: Floats) -> Floats:
    designs, switches = np.array(designs, order="C"), arrays.switches
    if count := len(switches.branch):
        _span(switches, designs, np.empty(arrays.zones, np.intp), np.empty(count, np.intp))
        _, switch, line = np.intersect1d(switches.branch, arrays.cables.branch, return_indices=True)
        designs[:, count + line] *= designs[:, switch]  # no cable for an open line
    if units := len(siting.kind):
        _part(siting, designs[:, -2 * units :: 2])
    return designs


@kernel(allocates=False)
def _span(switches: Switches, designs: Floats, part: Indices, order: Indices) -> None:
    """Kruskal's method, with what is closed first. Ties go by a shuffle that the design seeds, so
    that no branch of a loop is always the one to open."""
    for row in range(len(designs)):
        design, seed = designs[row], np.uint64(1)
        for own in range(len(order)):
            seed = seed * _MULTIPLIER + np.uint64(1 + design[own])
        for own in range(len(order)):
            seed = seed * _MULTIPLIER + np.uint64(1)
            other = np.intp(seed >> np.uint64(33)) % (own + 1)
            order[own] = order[other]
            order[other] = own
        for zone in range(len(part)):
            part[zone] = zone
        for state in range(1, -1, -1):
            for own in order:
                if design[own] == state:
                    design[own] = join(part, switches.zones[own, 0], switches.zones[own, 1])


def _part(siting: Siting, buses: Floats) -> None:
    """A unit that finds its bus taken moves to the nearest free one in their list."""
    for kind, sites in enumerate(siting.sites):
        own = np.flatnonzero(siting.kind == kind)
        is_shared = (np.diff(np.sort(buses[:, own])) == 0).any(axis=1)
        for row in np.flatnonzero(is_shared):
            places, is_free = np.searchsorted(sites, buses[row, own]), np.ones(len(sites), bool)
            is_free[places] = False
            for at in np.delete(np.arange(len(own)), np.unique(places, return_index=True)[1]):
                free = np.flatnonzero(is_free)
                nearest = free[np.abs(free - places[at]).argmin()]
                buses[row, own[at]], is_free[nearest] = sites[nearest], False
