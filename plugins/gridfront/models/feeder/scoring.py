"""A batch of designs' metrics, each by AC power flow at every distinct step."""

import math
from typing import NamedTuple

import numpy as np

from gridfront.models.feeder.arrays import Arrays
from gridfront.models.flows.circuit import Demand
from gridfront.models.flows.solving import Solver, sweep
from gridfront.sdk import Floats, Indices, kernel

LOSSES, LOWEST, HIGHEST, LOADING, COST, SWITCHINGS, INSTALLED = range(7)


class Work(NamedTuple):
    """One thread's scratch space. The last design's flow stays in it."""

    solver: Solver
    demand: Demand
    state: Indices
    """By branch: its row of `Arrays.states`."""
    wired: Indices
    """By branch: its place in the solver's wiring, or -1."""
    part: Indices
    """By zone: another of those that it is joined to. `merged` is the same by node."""
    merged: Indices

    @classmethod
    def room(cls, arrays: Arrays, loops: int) -> "Work":
        nodes, own = len(arrays.source), arrays.demand
        branches = len(arrays.states.ends) // (2 * (arrays.cables.sections.shape[1] + 1))
        return cls(
            Solver.room(nodes, branches, loops, len(arrays.hours)),
            Demand(own.node.copy(), own.power.copy(), own.shape, own.shapes),
            *(np.empty(size, np.intp) for size in (branches, branches, arrays.zones, nodes)),
        )


@kernel(inner=True)
def root(parts: Indices, own: int) -> int:
    while parts[own] != own:
        parts[own] = parts[parts[own]]
        own = parts[own]
    return own


@kernel(inner=True)
def join(parts: Indices, a: int, b: int) -> bool:
    """Whether they were apart. The lower number stays the root."""
    a, b = root(parts, a), root(parts, b)
    parts[max(a, b)] = min(a, b)
    return a != b


@kernel(allocates=False)
def score(arrays: Arrays, work: Work, designs: Floats, values: Floats, flaws: Floats) -> None:
    """`flaws` counts loops, zones that are not fed and units that share a bus. It is infinite where
    the flow diverges."""
    flow, hours = work.solver.flow, arrays.hours
    for row in range(len(designs)):
        design, own = designs[row], values[row]
        own[COST] = own[SWITCHINGS] = own[INSTALLED] = 0.0
        flaws[row] = _switch(arrays, work, design, own) + _place(arrays, work, design, own)
        _reinforce(arrays, work, design, own)
        if sweep(work.solver, _wire(arrays, work), work.demand) >= 0:
            own[LOSSES] = own[LOWEST] = own[HIGHEST] = own[LOADING] = math.nan
            flaws[row] = math.inf
            continue
        lost, lowest, highest, loading = 0.0, math.inf, 0.0, 0.0
        for step in range(len(hours)):
            lost += flow.loss[step] * hours[step]
            lowest, highest = min(lowest, flow.lowest[step]), max(highest, flow.highest[step])
            loading = max(loading, flow.loading[step])
        own[LOSSES], own[LOWEST], own[HIGHEST], own[LOADING] = 1000 * lost, lowest, highest, loading


@kernel(inner=True)
def _switch(arrays: Arrays, work: Work, design: Floats, values: Floats) -> int:
    switches, part, merged, wiring = arrays.switches, work.part, work.merged, work.solver.wiring
    each, flaws = 2 * (arrays.cables.sections.shape[1] + 1), arrays.zones - 1
    for zone in range(arrays.zones):
        part[zone] = zone
    for node in range(len(merged)):
        merged[node] = node
    for branch in range(len(work.state)):
        work.state[branch] = each * branch
    for own in range(len(switches.branch)):
        values[SWITCHINGS] += switches.operations[own] * (design[own] != switches.closed[own])
        if design[own]:
            flaws += -1 if join(part, switches.zones[own, 0], switches.zones[own, 1]) else 1
            if switches.branch[own] >= 0:
                work.state[switches.branch[own]] += 1
            else:
                join(merged, switches.nodes[own, 0], switches.nodes[own, 1])
    for node in range(len(merged)):
        zone = arrays.zone[node]
        merged[node] = merged[merged[node]]
        wiring.held[node] = merged[node] != node or zone < 0 or root(part, zone) != 0
        wiring.source[node] = 0j
        if arrays.source[node] != 0:
            wiring.held[merged[node]], wiring.source[merged[node]] = True, arrays.source[node]
    return flaws


@kernel(inner=True)
def _place(arrays: Arrays, work: Work, design: Floats, values: Floats) -> int:
    units, demand, shared = arrays.units, work.demand, 0
    first, start = len(demand.node) - len(units.kind), len(design) - 2 * len(units.kind)
    for entry in range(first):
        demand.node[entry] = work.merged[arrays.demand.node[entry]]
    for unit in range(len(units.kind)):
        bus, kw = design[start + 2 * unit], design[start + 2 * unit + 1]
        low, high = 0, len(units.buses) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if units.buses[middle] < bus else (low, middle)
        demand.node[first + unit] = work.merged[units.nodes[low]]
        demand.power[first + unit] = kw * units.power[unit]
        values[COST] += kw * units.capital[unit]
        values[INSTALLED] += kw
        for other in range(unit if kw else 0):
            is_there = design[start + 2 * other] == bus and design[start + 2 * other + 1] > 0
            shared += is_there and units.kind[other] == units.kind[unit]
    return shared


@kernel(inner=True)
def _reinforce(arrays: Arrays, work: Work, design: Floats, values: Floats) -> None:
    cables, start = arrays.cables, len(arrays.switches.branch)
    for line in range(len(cables.branch)):
        for cable in range(cables.sections.shape[1] if design[start + line] else 0):
            if cables.sections[line, cable] == design[start + line]:
                work.state[cables.branch[line]] += 2 * (cable + 1)
                values[COST] += cables.costs[line, cable]


@kernel(inner=True)
def _wire(arrays: Arrays, work: Work) -> int:
    """Returns how many branches carry anything."""
    states, wiring, count = arrays.states, work.solver.wiring, 0
    for branch in range(len(work.state)):
        state = work.state[branch]
        work.wired[branch] = -1 if states.ends[state, 0] < 0 else count
        if states.ends[state, 0] >= 0:
            for end in range(2):
                wiring.ends[count, end] = work.merged[states.ends[state, end]]
                wiring.per_rating[count, end] = states.per_rating[state, end]
            for entry in range(4):
                wiring.admittance[count, entry] = states.admittance[state, entry]
            count += 1
    return count
