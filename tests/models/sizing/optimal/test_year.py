"""The benchmark's office, over 8,760 hours."""

import pandas as pd
import pytest

from benchmarks.optimal import METHOD, office
from gridfront.client import Client
from gridfront.models.sizing.operation.optimal.peaks import GAP


@pytest.mark.parametrize(
    ("keys", "gap"),
    [
        ({}, 1e-9),
        ({"is_spot": True, "soc_start": 0.5}, 1e-9),
        ({"flat": 12}, GAP),
        ({"flat": 12, "timed": 9}, GAP),
    ],
)
def test_the_bill_is_the_linear_programs(client, keys, gap):
    study, program = office(300, 600, **keys)
    bill = client.evaluate(study, [{"pv": 1, "battery": 1}])["bill"][0]
    least = program.solve(**METHOD).cost
    assert least * (1 - 1e-9) <= bill <= least + gap * bill


@pytest.mark.parametrize(
    "changes", [{}, {"demand_charge_per_kw_month": 12}, {"metering": "net_metering"}]
)
def test_a_score_depends_on_neither_batch_nor_threads(changes):
    keys = {"battery.count": {"max": 20}} | {f"grid.{key}": own for key, own in changes.items()}
    study = office(300, 100)[0].replace({f"parameters.{key}": own for key, own in keys.items()})
    designs = pd.DataFrame({"pv": 1, "battery": range(21)})
    with Client(threads=1) as one, Client(threads=3) as three:
        alone, together = one.evaluate(study, designs), three.evaluate(study, designs[::-1])
    pd.testing.assert_frame_equal(alone, together[::-1], check_exact=True)
    assert (alone["bill"][1:] < alone["bill"][0]).all()
