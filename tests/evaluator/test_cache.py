import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
from pytest import approx

from gridfront.client import Client
from gridfront.evaluator.footprint import footprint
from gridfront.wire.cache import Cache
from gridfront.wire.limits import Limits
from tests import toys
from tests.processes import metric

MIB = 2**20


def test_a_footprint_counts_each_array_once_however_it_is_held():
    shared, hidden = np.zeros(MIB), np.zeros(MIB)
    problem = SimpleNamespace(
        views=[shared[:5], shared.reshape(2, -1)],
        frame=pd.DataFrame({"a": np.zeros(MIB)}),
        closure=lambda: hidden,
        raw=np.frombuffer(bytes(8 * MIB)),
        module=np,
    )
    assert footprint(problem) == approx(4 * 8 * MIB, rel=0.01)


def test_the_bound_in_bytes_spares_only_the_newest_and_what_runs_use():
    cache = Cache(Limits(running=1, cached_mib=10))
    for key in "abcdef":
        cache.put(key, key, (3 if key < "e" else 20) * MIB)
        cache.get("a")
        if key == "d":
            assert len(cache) == 3
    assert [key for key in "abcdef" if cache.get(key)] == ["a", "f"]


def heavy(number):
    """Its series takes 16 MB."""
    keys = {"parameters": {"a": number}, "time": {"steps": 2_000_000, "step_minutes": 1}}
    return toys.study(model="echo", objectives=["x_again"], **keys)


def test_many_large_problems_take_bounded_memory():
    with Client(plugins=[toys]) as client:
        tracemalloc.start()
        try:
            for number in range(20):
                client.check(heavy(number))
            held = tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()
    assert 100 * MIB < held < 140 * MIB


def test_a_dropped_problem_is_loaded_again_unnoticed(servers):
    served = servers.start("--max-cached-mib", 0, "--max-running", 1)
    studies = [toys.study(parameters={"least_x": number}) for number in range(5)]
    with Client(served.address) as client:
        for study in studies * 2:
            assert client.evaluate(study, {"x": 5, "y": 0, "size": 1})["cost"].item() == 26
    assert metric(served.metrics, "gridfront_cached_problems") == 2
    served.kill()
