from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.models.flows import peer
from gridfront.models.flows.circuit import Branches, Circuit, Demand, DivergedError
from gridfront.models.flows.solving import solve


def drawn(seed, nodes, loops, steps):
    """A tree with more branches, some open at one end, and up to three sources."""
    rng = np.random.default_rng(seed)
    tree = [(rng.integers(node), node) for node in range(1, nodes)]
    ends = np.array(tree + [rng.choice(nodes, 2, replace=False) for _ in range(loops)])
    count, held = len(ends), np.zeros(nodes, bool)
    connected = np.ones((count, 2), bool)
    connected[nodes - 1 :, 0] = rng.random(loops) < 0.8
    held[rng.integers(nodes, size=rng.integers(1, 4))] = True
    branches = Branches(
        ends,
        rng.uniform(0.001, 0.02, count) + 1j * rng.uniform(0.001, 0.02, count),
        rng.uniform(0, 1e-3, count) + 1j * rng.uniform(-1e-3, 1e-2, count),
        rng.uniform(0.98, 1.02, count) * np.exp(1j * rng.uniform(-0.01, 0.01, count)),
        rng.uniform(1, 5, (count, 2)),
        connected,
    )
    power = (rng.uniform(-1, 2, 2 * nodes) + 1j * rng.uniform(-0.5, 1, 2 * nodes)) / nodes
    shapes = rng.random((3, steps))
    demand = Demand(rng.integers(nodes, size=2 * nodes), power, np.arange(2 * nodes) % 3, shapes)
    return Circuit(branches, held, held * rng.uniform(0.98, 1.04, nodes) + 0j, demand)


def one_line(powers, impedance=0.1):
    one = np.ones(1, complex)
    line = Branches(
        np.array([[0, 1]]), impedance * one, 0 * one, one, np.ones((1, 2)), np.ones((1, 2), bool)
    )
    demand = Demand(np.array([1]), one, np.array([0]), np.array([powers], float))
    return Circuit(line, np.array([True, False]), np.array([1, 0j]), demand)


@given(
    st.integers(0, 2**32),
    st.integers(2, 40),
    st.sampled_from([0, 1, 5, 60]),
    st.sampled_from([1, 3, 24, 131]),
)
def test_any_circuit_flows_as_in_power_grid_model(seed, nodes, loops, steps):
    circuit = drawn(seed, nodes, loops, steps)
    flow, theirs = solve(circuit), peer.figures(circuit, np.arange(steps))
    assert np.array(flow[:4]) == approx(theirs, rel=1e-7, abs=1e-11)
    assert peer.doubt(circuit, flow) == ""
    assert flow.branch_loss.sum() == approx(theirs[0].sum(), rel=1e-7)
    assert flow.lowest[flow.lowest_step[flow.node_lowest.argmin()]] == flow.lowest.min()
    assert flow.highest[flow.highest_step[flow.node_highest.argmax()]] == flow.highest.max()
    assert flow.loading[flow.loading_step[flow.branch_loading.argmax()]] == flow.loading.max()


@pytest.mark.parametrize("others", [0, 70])
def test_a_resistive_line_is_solved_up_to_its_collapse(others):
    """V (1 - V) = P R, so it carries at most 1 / 4R."""
    powers = np.array([1] * others + [-3, 2.4, 2.4999])
    flow = solve(one_line(powers))
    voltage = 0.5 + np.sqrt(0.25 - 0.1 * powers)
    assert flow.loading == approx(np.abs(powers) / voltage, rel=1e-8)
    assert flow.loss == approx(0.1 * (powers / voltage) ** 2, rel=1e-8)
    with pytest.raises(DivergedError) as caught:
        solve(one_line([*powers, 2.5001, 1e9]))
    assert caught.value.step == others + 3


def test_the_check_notices_another_flow():
    circuit = drawn(1, 10, 2, 5)
    thinner = replace(circuit.branches, impedance=1.0001 * circuit.branches.impedance)
    assert "differs in the losses" in peer.doubt(circuit, solve(replace(circuit, branches=thinner)))
    assert "finds no AC flow" in peer.doubt(one_line([3]), solve(one_line([1])))
