"""The head start alone, on random sites that mix all rules, against the second formulation."""

import pytest

from gridfront.algorithms.exact import front
from gridfront.algorithms.exact import head_start as module
from gridfront.sdk.hosting.host import Host
from tests.models.dispatch.rules.test_sites import MONEY, SEEDS, audited, is_no_cheaper, optimum


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[1::3] if len(SEEDS) < 20 else SEEDS)
def test_its_plan_passes_the_audit_and_its_bound_is_true(client, monkeypatch, seed):
    found = []

    def then_time_is_out(*given):
        found.append(module.head_start(*given))
        return found[0]

    for name, value in {"_FEW": 0, "_COARSE_ROWS": 10, "_LEAST_BLOCKS": 4}.items():
        monkeypatch.setattr(module, name, value)
    monkeypatch.setattr(front, "head_start", then_time_is_out)
    monkeypatch.setattr(Host, "time_share", property(lambda _: len(found)))
    ours = audited(client, seed, search={"algorithm": "exact", "seconds": 1e4})
    early = found[0] if found else None
    if early and early.is_finished:
        assert ours is not None
    if ours is not None:
        is_no_cheaper(seed, ours)
    if early and optimum(seed):
        assert early.bound <= optimum(seed).bound + MONEY
