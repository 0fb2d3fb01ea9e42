"""Fixed costs, grants and existing equipment, and the keys' errors."""

import pytest
from pytest import approx

from gridfront.sdk import InputError
from tests.models.sizing.systems import battery, diesel, explain, source, study

GRID = {"buy_price": 0.2}


def pv(**keys):
    return source(**{"output": 1} | keys)


def costs_of(client, part, **parameters):
    return explain(client, renewables=[part], **parameters).tables["costs"].iloc[0]


def test_the_capital_recovery_factor_and_salvage_of_homers_manual(client):
    part = pv(capital_per_kw=100, life_years=25)
    scores = explain(client, renewables=[part], project_years=25, discount_rate=0.06).scores
    assert scores["annual_cost"] / scores["npc"] == approx(0.078227, abs=1e-6)
    assert costs_of(client, part, discount_rate=0)["salvage"] == approx(-2000)


def test_a_fixed_cost_is_paid_once_and_only_for_a_size_above_zero(client):
    part = pv(count={"max": 3}, capital_fixed=7000, om_fixed_per_year=10, life_years=10)
    found = client.evaluate(study(renewables=[part], discount_rate=0), {"pv": [0, 1, 3]})
    assert found["capital_cost"].tolist() == [0, 107_000, 307_000]
    assert found["npc"].tolist() == approx([0, 214_200, 614_200])


def test_a_grant_comes_off_the_first_capital_cost_alone(client):
    plain, granted = (costs_of(client, pv(life_years=8), grant_share=share) for share in (0, 0.3))
    assert (plain["capital"], granted["capital"]) == approx((100_000, 70_000))
    assert granted[["replacement", "salvage"]].equals(plain[["replacement", "salvage"]])
    assert costs_of(client, pv(grant_share=0), grant_share=0.3)["capital"] == 100_000


@pytest.mark.parametrize(
    ("convention", "life_left", "replacement", "salvage"),
    [
        ("linear_salvage", 1, 0, 0),
        ("linear_salvage", 0.2, 1.05**-6, -16 / 30 * 1.05**-20),
        ("no_salvage", 0.2, 1.05**-6, 0),
        # The first fund fills in 6 years, and the next is paid into for 14 of its 30.
        ("sinking_fund", 0.2, 1.05**-6 * (1 + (1 - 1.05**-14) / (1.05**30 - 1)), 0),
        ("sinking_fund", 1, (1 - 1.05**-20) / (1.05**30 - 1), 0),
    ],
)
def test_existing_equipment(client, convention, life_left, replacement, salvage):
    part = pv(existing=True, life_left=life_left, life_years=30, om_per_kw_year=1)
    costs = costs_of(client, part, replacement=convention)
    assert costs[["capital", "replacement", "salvage"]].tolist() == approx(
        [0, 100_000 * replacement, 100_000 * salvage]
    )
    assert costs[["om", "life_years"]].tolist() == approx([100 * 12.46221, 30])


def test_existing_equipment_is_kept_and_not_built(client):
    result = explain(client, renewables=[pv()], diesel=diesel(existing=True))
    assert result.summary == "Build 100 kW of pv, and keep the existing 100 kW of diesel."


def test_the_costs_have_rows_for_the_project_and_the_bill_and_sum_to_npc(client):
    fixed = {"capital_fixed": 5000, "om_fixed_per_year": 100, "grant_share": 0.2}
    result = explain(client, renewables=[pv(output=0.25)], grid=GRID, discount_rate=0, **fixed)
    costs = result.tables["costs"].set_index("component")
    expected = {"pv": 80_000, "project": 4000 + 2000, "grid": 75 * 8760 * 0.2 * 20}
    assert costs["npc"].to_dict() == approx(expected)
    assert costs.loc["grid", "bill"] == approx(expected["grid"])
    assert result.scores[["npc", "capital_cost"]].tolist() == approx([costs["npc"].sum(), 84_000])


def test_a_study_that_uses_nothing_new_keeps_its_tables_and_its_names(client):
    parts = [pv(name=name) for name in ("npv", "bill", "project", "dpsp_p90")]
    result = explain(client, renewables=parts)
    assert list(result.tables) == ["operation", "energy", "costs"]
    assert (len(result.scores), len(result.tables["costs"].columns)) == (11, 12)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"diesel": diesel(existing=True, count={"max": 2})}, "diesel.count is a range"),
        ({"diesel": diesel(life_left=0.5)}, "diesel.life_left is given for new equipment"),
        ({"battery": battery(existing=True, grant_share=0.3)}, "battery.grant_share is 0.3"),
        ({"renewables": [pv(life_left=0.5)]}, "pv.life_left is given for new equipment"),
        ({"battery": battery(degradation_limit=0.2)}, "battery.degradation_per_year is missing"),
        (
            {"battery": battery(degradation_per_year=0.02, degradation_limit=0.8)},
            r"battery.degradation_limit is 0.8.*80% left is 0.2",
        ),
        ({"renewables": [pv(degradation_per_year=0.5)]}, r"per_year is 0.5.*0.5% is 0.005"),
        ({"grid": GRID, "load_growth_per_year": 3}, r"growth_per_year is 3.*3% is 0.03"),
        ({"grid": GRID, "simulated_years": 5}, "simulated_years is given, and all years"),
        ({"grid": GRID, "escalation_per_year": {"fuel": 0.02}}, "per_year.fuel is given"),
        ({"diesel": diesel(), "escalation_per_year": {"grid": 0.02}}, "per_year.grid is given"),
        ({"grid": GRID, "capital_fixed": 5}, "capital_fixed is 5, and the study has nothing new"),
        ({"battery": battery(), "base_case": True}, "base_case is true, and there is nothing"),
        ({"grid": GRID, "battery": battery(name="npv")}, "battery.name is 'npv', as is a metric"),
        ({"grid": GRID, "renewables": [pv(name="bill")]}, r"renewables\[0\].name is 'bill'"),
        ({"diesel": diesel(name="project"), "capital_fixed": 1}, "diesel.name is 'project'"),
    ],
)
def test_contradictions_name_their_field(client, parameters, words):
    with pytest.raises(InputError, match=words) as raised:
        explain(client, **parameters)
    assert len(raised.value.faults) == 1
