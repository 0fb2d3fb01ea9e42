"""Random sites that mix the rules, against the second formulation and the audit.

For a longer run: GRIDFRONT_TEST_SITES=500 pytest tests/models/dispatch/rules/test_sites.py
"""

import functools
import os

import pytest
from pytest import approx

from gridfront.client import InfeasibleError, Study
from tests.models.dispatch.rules import second
from tests.models.dispatch.rules.audit import audit
from tests.models.dispatch.rules.reading import Site
from tests.models.dispatch.rules.sites import site

# Quick sites, among which are infeasible ones, floors that give way and dear returns to the band.
USUAL = [0, 1, 2, 3, 6, 8, 18, 21, 22, 24, 26, 28, 32, 45]
SEEDS = range(int(os.environ.get("GRIDFRONT_TEST_SITES", "0"))) or USUAL
EXACT = {"algorithm": "exact", "options": {"gap": 0}}
MONEY, KWH = 5e-3, 1e-3
# The solvers' slack on cost buys some energy where the prices of two steps are close.
TIE_KWH = 0.05


@functools.cache
def optimum(seed):
    return second.solve(site(seed))


def audited(client, seed, **keys):
    """The account of a run's plan, or None if it found none."""
    plain = site(seed)
    study = Study(**plain, **keys)
    try:
        result = client.run(study)
    except InfeasibleError:
        return None
    account = audit(plain, result.tables["schedule"])
    assert result.chosen["cost"] == approx(account.cost, abs=MONEY)

    scores = client.evaluate(study, result.front)
    assert scores["feasible"].all()
    assert list(scores["cost"]) == approx([account.cost], abs=MONEY)

    names = [name for name, kwh in account.given_way.items() if kwh > KWH]
    names += [store.name for store in Site(plain).stores if store.starts_outside]
    for name in names:
        assert any(name in notice for notice in result.notices), (name, result.notices)
    return account


def is_no_cheaper(seed, ours):
    best, given_way = optimum(seed), sum(ours.given_way.values())
    assert best is not None
    if given_way > best.given_way + KWH:
        # Neither a window nor a short search can prove how little the floors have to give.
        best = second.solve(site(seed), give_way=given_way + KWH / 10)
    assert ours.cost - ours.credit >= best.bound - MONEY


def has_one_answer(plain):
    """The rules say neither which of several stores returns first, nor, of commitments that cost
    the same, whose generators "run anyway"."""
    outside = sum(store.starts_outside for store in Site(plain).stores)
    return outside == 0 or (outside == 1 and not plain["parameters"]["generators"])


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_agrees_with_the_second_formulation(client, seed):
    best, ours = optimum(seed), audited(client, seed, search=EXACT)
    assert (ours is None) == (best is None)
    if best is None:
        return
    assert sum(ours.given_way.values()) == approx(best.given_way, abs=KWH)
    assert ours.cost - ours.credit >= best.bound - MONEY
    if has_one_answer(site(seed)):
        assert ours.cost - ours.credit == approx(best.cost - best.credit, abs=MONEY)
        assert ours.stored >= best.stored - TIE_KWH
        assert ours.held >= best.held - TIE_KWH * sum(Site(site(seed)).hours)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_metaheuristic_keeps_the_rules_and_is_no_cheaper(client, seed):
    search = {"algorithm": "ensemble", "evaluations": 400, "seed": seed}
    if ours := audited(client, seed, search=search):
        is_no_cheaper(seed, ours)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rolling_run_keeps_the_rules_and_is_no_cheaper(client, seed):
    rolling = {"window_steps": 2 + seed % 3, "advance_steps": 1 + seed % 2}
    if ours := audited(client, seed, search=EXACT, rolling=rolling):
        is_no_cheaper(seed, ours)
