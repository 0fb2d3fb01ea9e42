"""The years ahead, against a plain loop over all of them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.models.sizing import gridfront_models
from gridfront.sdk.testing import check_model
from tests.models.sizing.lifetime import by_hand
from tests.models.sizing.systems import battery, diesel, explain, source

LONG = {"project_years": 25, "discount_rate": 0.06}
GRID = {"buy_price": 0.2, "sell_price": 0.05}


def system(pv=None, store=None, **parameters):
    pv = {"output": by_hand.OUTPUT, "count": 4, "degradation_per_year": 0.005} | (pv or {})
    store = {"count": 6, "degradation_per_year": 0.02} | (store or {})
    parts = {"renewables": [source(**pv)], "battery": battery(**store)}
    return {"load": by_hand.LOAD, "load_growth_per_year": 0.02} | LONG | parts | parameters


@pytest.mark.parametrize(("rise", "worth"), [(0.02, 15.4435), (0, 12.7834)])
def test_escalation_starts_in_the_second_year(client, rise, worth):
    rises = {"grid": rise}
    result = explain(
        client, load=1, grid={"buy_price": 1 / 8760}, escalation_per_year=rises, **LONG
    )
    assert result.scores[["npc", "bill"]].tolist() == approx([worth, 1], abs=1e-4)
    assert "years" not in result.tables


def test_growth_and_degradation_compound_from_the_second_year(client):
    parts = system({"life_years": 25}, load_growth_per_year=0.03, grid=GRID)
    years = explain(client, **parts).tables["years"].set_index("year")
    assert years["load_kwh"][10] / years["load_kwh"][1] == approx(1.3048, abs=1e-4)
    assert years["pv_health"][[1, 25]].tolist() == approx([1, 0.8867], abs=1e-4)
    assert years["battery_health"][[10, 11]].tolist() == approx([0.98**9, 1])


def test_a_battery_is_replaced_on_losing_its_limit(client):
    parts = system(store={"life_years": 15, "degradation_limit": 0.2}, grid=GRID)
    result = explain(client, **parts)
    assert result.tables["costs"]["life_years"][1] == approx(11.045, abs=1e-3)


def test_yearly_figures_are_the_first_years_and_reliability_the_worst_years(client):
    parts = system(grid=GRID | {"import_max_kw": 150}, outage={"hours": 4}, reserve_share=0.1)
    result = explain(client, **parts)
    unchanged = {"degradation_per_year": 0}
    parts |= system(unchanged, unchanged, load_growth_per_year=0)
    first, years = explain(client, **parts).scores, result.tables["years"]
    yearly = ["bill", "import_kwh", "renewable_share", "curtailed_kwh", "savings"]
    assert result.scores[yearly].equals(first[yearly])
    for name in ("dpsp", "unserved_hours", "capacity_shortage"):
        assert result.scores[name] == years[name].max() > first[name]
    for name in ("outage_hours", "outage_survival"):
        assert result.scores[name] == years[name].min() < first[name]
    assert "those of the worst year" in " ".join(result.notices)


@pytest.mark.parametrize("supply", [{"grid": GRID}, {"diesel": diesel(count=2, life_hours=15e3)}])
@pytest.mark.parametrize("cycles", [{}, {"life_cycles": 1500}, {"life_cycles": 600}])
@pytest.mark.parametrize("growth", [0, 0.02, -0.01])
def test_interpolation_is_close_to_simulating_every_year(client, supply, cycles, growth):
    parts = system(store=cycles, load_growth_per_year=growth, simulated_years=5, **supply)
    result, (expected, _) = explain(client, **parts), by_hand.project(parts)
    assert "interpolated" in set(result.tables["years"]["method"])
    assert result.scores[list(expected)].to_dict() == approx(expected, rel=5e-3)


def test_the_worst_year_may_be_the_one_before_a_replacement(client):
    store = {"count": 12, "life_cycles": 3500, "life_years": 15, "degradation_per_year": 0.04}
    pv = {"count": 15, "life_years": 30}
    parts = system(pv, store, load_growth_per_year=0.002, diesel=diesel(count=0))
    expected, yearly = by_hand.project(parts)
    assert expected["dpsp"] > 1.05 * yearly["dpsp"][-1]
    result = explain(client, **parts, simulated_years=5)
    assert "interpolated" in set(result.tables["years"]["method"])
    assert result.scores["dpsp"] == approx(expected["dpsp"], rel=2e-3)


@pytest.mark.parametrize(("cycles", "simulated"), [({}, 7), ({"life_cycles": 1500}, 25)])
def test_by_default_years_are_interpolated_if_that_halves_the_work(client, cycles, simulated):
    result = explain(client, **system({"life_years": 25}, cycles | {"life_years": 12}, grid=GRID))
    assert (result.tables["years"]["method"] == "simulated").sum() == simulated


def some(**choices):
    return st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in choices.items()})


def investments(**more):
    prices = {"capital_fixed": [9000], "replacement_fixed": [2000], "om_fixed_per_year": [300]}
    status = some(grant_share=[0, 0.4]) | some(life_left=[0.05, 0.5]).map(
        lambda keys: keys | {"existing": True}
    )
    return st.tuples(some(**prices, **more), status).map(lambda pair: pair[0] | pair[1])


@settings(max_examples=40)
@given(
    pv=investments(life_years=[3, 4.6], degradation_per_year=[0, 0.03]),
    store=investments(count=[0, 2], life_cycles=[130, 900], degradation_limit=[0.07]),
    engine=st.none() | investments(life_hours=[2500, 2e4], om_per_kw_hour=[0.02]),
    project=some(
        discount_rate=[0],
        replacement=["no_salvage"],
        load_growth_per_year=[0, -0.04],
        escalation_per_year=[{"om": 0.03}],
    ),
    years=st.sampled_from([9, 7.25, 2, 0.5]),
)
def test_every_year_simulated_equals_the_plain_loop(client, pv, store, engine, project, years):
    supply = {"grid": GRID} if engine is None else {"diesel": diesel(count=2, **engine)}
    parts = system(pv, store, project_years=years, simulated_years=9, base_case=True, **supply)
    parts |= project
    rises = {"grid" if engine is None else "fuel": 0.05} | parts.get("escalation_per_year", {})
    parts["escalation_per_year"] = rises
    if not pv.get("existing"):
        parts |= {"capital_fixed": 4000, "om_fixed_per_year": 700, "grant_share": 0.1}
    result, (expected, own) = explain(client, **parts), by_hand.project(parts)
    assert result.scores[list(expected)].to_dict() == approx(expected, rel=1e-9)

    def kept(keys):
        return keys if keys.get("existing") else keys | {"count": 0}

    bare = parts | {"renewables": [kept(parts["renewables"][0])], "battery": kept(parts["battery"])}
    if engine is not None and not engine.get("existing"):
        fleets = (bare | {"diesel": parts["diesel"] | {"count": count}} for count in range(4))
        bare = next(fleet for fleet in fleets if by_hand.project(fleet)[0]["dpsp"] == 0)
    base, flows = by_hand.project(bare)[1], result.tables["cash_flows"]
    saved = [other - mine for other, mine in zip(base["present"], own["present"], strict=True)]
    assert flows["total"].tolist() == approx(own["plain"], rel=1e-9)
    assert flows["base_case"].tolist() == approx(base["plain"], rel=1e-9)
    assert flows["discounted"].tolist() == approx(saved, abs=1e-4)
    assert flows["discounted_cumulative"].iloc[-1] == approx(result.scores["npv"], abs=1e-6)
    assert result.scores["savings"] == approx(base["running"] - own["running"], abs=1e-6)


@pytest.mark.parametrize("convention", ["linear_salvage", "sinking_fund"])
def test_scores_do_not_depend_on_the_batch(convention):
    counts = {"count": {"max": 8}}
    parts = system(counts, counts | {"life_cycles": 1500}, replacement=convention, base_case=True)
    parts["diesel"] = diesel(count={"max": 2}, life_hours=15e3)
    check_model(gridfront_models()[0], parts, {"step_minutes": 60}, tolerance=0)


@pytest.mark.parametrize("limit", [42, 50, 60, 70])
def test_the_years_in_which_a_generator_sets_in_are_simulated(client, limit):
    day = [8] * 6 + [15, 30] + [40] * 8 + [35, 20, 10] + [8] * 5
    keys = LONG | {"load": {"day": day}, "load_growth_per_year": 0.03}
    keys["grid"] = {"buy_price": 0.1, "import_max_kw": limit}
    keys["diesel"] = diesel(unit_kw=60, life_hours=15e3)
    few, every = (explain(client, simulated_years=count, **keys) for count in (5, 25))
    assert "interpolated" in set(few.tables["years"]["method"])
    assert few.scores["npc"] == approx(every.scores["npc"], rel=5e-3)
