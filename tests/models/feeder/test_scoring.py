import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InfeasibleError, InputError, export_network
from gridfront.models.feeder import gridfront_models
from gridfront.sdk.testing import check_model
from tests.models.feeder import feeders
from tests.models.feeder.feeders import chain, line, study, table

AS_IT_STANDS = pd.DataFrame(index=[0])


def by_hand(mw, ohms=0.5):
    """The voltage and the kW lost of one resistive line at 10 kV: U (10 - U) = P R."""
    kv = 5 + np.sqrt(25 - np.asarray(mw) * ohms)
    return kv / 10, 1000 * (10 - kv) ** 2 / ohms


def scored(client, network, design=AS_IT_STANDS, **keys):
    return client.evaluate(study(network, **keys), design).iloc[0]


def test_with_no_series_it_is_one_hour(client):
    found, (voltage, lost) = scored(client, chain(2)), by_hand(2)
    assert [found["voltage_min_pu"], found["losses_kwh"]] == approx([voltage, lost], rel=1e-9)
    assert found["loading"] == approx(2 / (np.sqrt(3) * 10 * voltage) / 0.1, rel=1e-9)


@pytest.mark.parametrize(
    "entry",
    [{"scaling": [0.5, 1, 0.5, 0]}, {"shape": [7, 14, 7, 0]}, {"power": [1e3, 2e3, 1e3, 0]}],
)
def test_a_series_takes_the_place_of_the_files_scaling(client, entry):
    network = chain(2, load=table({"bus": 1, "p_mw": 2, "scaling": 0.3}))
    found = client.explain(
        study(network, time={"step_minutes": 30}, loads=[entry]), {"as_it_stands": 1}
    )
    assert found.scores["losses_kwh"] == approx(by_hand([1, 2, 1])[1].sum() / 2, rel=1e-9)
    assert found.tables["lines"]["losses_kwh"].sum() == approx(found.scores["losses_kwh"])
    assert found.tables["operation"]["load_kw"].tolist() == approx([1e3, 2e3, 1e3, 0])
    assert any("the first by 0.3" in notice for notice in found.notices)


def test_a_name_comes_before_a_group_and_a_group_before_all(client):
    loads = [
        {"bus": 1, "p_mw": 1, "name": name, "type": kind}
        for name, kind in (("mill", "shop"), ("inn", "shop"), ("farm", None), ("hall", None))
    ]
    entries = [
        {"names": ["mi*", 3], "scaling": 0.001},
        {"scaling": 1},
        {"group": "shop", "scaling": 0.1},
    ]
    found = scored(client, chain(0, load=table(*loads)), loads=entries)
    assert found["losses_kwh"] == approx(by_hand(1.102)[1], rel=1e-9)


def test_a_generator_and_a_cable_by_hand(client):
    units = [{"name": "pv", "max_kw": 5000, "output": [1, 0], "capital_per_kw": 2}]
    design = {"pv_1_kw": 3000, "line_0_mm2": 240}
    keys = {"generators": units, "cables": feeders.CABLES, "install_cost_per_m": 15}
    found, (voltage, lost) = scored(client, chain(1), design, **keys), by_hand([-2, 1], 30 / 240)
    assert found["cost"] == 6000 + 1000 * (35 + 15)
    assert found["installed_kw"] == 3000
    assert found["losses_kwh"] == approx(lost.sum(), rel=1e-5)  # it has a little reactance
    assert [found["voltage_max_pu"], found["voltage_min_pu"]] == approx(voltage, rel=1e-5)


def test_a_design_names_only_the_switches_that_it_changes(client):
    best = {f"line_{n}_closed": int(n > 32) for n in (7, 9, 14, 32, 33, 34, 35, 36)}
    meshed = {f"line_{n}_closed": 1 for n in range(33, 38)}
    own = study(feeders.ieee33(), reconfigure=True)
    found = [client.explain(own, design) for design in (best, meshed, {"line_17_closed": 0})]
    assert [own.scores["losses_kwh"] for own in found[:2]] == approx([139.551, 123.291], abs=1e-3)
    assert [own.scores["switchings"] for own in found] == [8, 5, 1]
    assert [own.violations for own in found] == [
        (),
        ("the grid is to be radial, and has 5 loops",),
        ("nothing feeds bus 18",),
    ]
    voltages = found[0].tables["voltages"]
    assert voltages[["lowest_pu", "lowest_before_pu"]].min().tolist() == approx(
        [0.9378, 0.9131], abs=1e-4
    )


def test_a_line_that_is_open_at_both_ends_takes_two_switchings(client):
    switches = [
        {"bus": bus, "element": element, "et": "l", "closed": element == 1}
        for bus, element in ((1, 1), (2, 1), (0, 2), (2, 2))
    ]
    network = chain(1, 1, line=table(line(0, 1), line(1, 2), line(0, 2)), switch=table(*switches))
    result = client.run(study(network, reconfigure=True))
    assert result.chosen["losses_kwh"] == approx(2 * by_hand(1)[1])
    assert result.chosen["switchings"] == 3
    assert result.tables["switches"]["closed"].tolist() == [False, True, True, True]
    assert result.summary.startswith("Open line 1. Close line 2.")


def test_a_flow_that_diverges_is_infeasible_and_no_failure(either):
    units = [{"name": "g", "max_kw": 20_000}]
    own = study(chain(55), limits={"voltage_min_pu": {"min": 0.1}}, generators=units)
    found = either.evaluate(own, [{"g_1_kw": 0}, {"g_1_kw": 10_000}])
    assert found["feasible"].tolist() == [False, True]
    assert "failure" not in found
    assert found["losses_kwh"].isna().tolist() == [True, False]
    assert "diverges" in either.explain(own, {"g_1_kw": 0}).violations[0]
    result = either.run(own)
    assert result.chosen["g_1_kw"] == approx(20_000)
    assert not any("could not be scored" in notice for notice in result.notices)
    with pytest.raises(InfeasibleError, match=r"diverges in step 1"):
        either.run(study(chain(55), loads=[{"scaling": [0.5, 1]}]))


def test_buses_that_nothing_reaches_are_left_out_with_a_notice(client):
    network = chain(1, 0.25, line=table(line(0, 1), line(1, 2, in_service=False)))
    result = client.run(study(network))
    assert result.chosen["losses_kwh"] == approx(by_hand(1)[1])
    assert any("bus 2. They and their 250 kW of load" in notice for notice in result.notices)


def test_an_overload_can_be_allowed_and_the_recommendation_says_so(client):
    result = client.run(study(chain(2), limits={"loading": {"max": 1.2}}))
    assert any("overloads the grid" in own for own in result.notices)
    with pytest.raises(InputError, match="from 0 to 2"):
        client.run(study(chain(2), limits={"loading": {"max": 120}}))


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(4, 14), st.integers(0, 4), st.integers(0, 2))
def test_the_kernel_agrees_with_the_tables_and_repair_makes_a_design_whole(
    seed, buses, ties, couplers
):
    """Verifying builds the design's grid anew, and has power-grid-model check that."""
    units = [{"name": "g", "count": 2, "max_kw": 500, "output": [1, 0, 0.5]}]
    network = feeders.drawn(seed, buses, ties, couplers)
    network["switch"]["closed"] = [False] * couplers
    problem = feeders.problem(network, reconfigure=True, generators=units, cables=feeders.CABLES)
    raw = problem.space.decode(problem.space.sample(2, np.random.default_rng(seed)))
    repaired = problem.repair(raw)
    problem.space.check(repaired)
    assert np.array_equal(problem.repair(repaired), repaired)
    assert not problem.evaluate(repaired).violation.any()
    assert not np.isnan(problem.explain(repaired[0]).tables[1].columns["voltage_min_pu"]).any()
    for design in (*raw, *repaired):
        scores, verified = problem.evaluate(design[None]), problem.verify(design, False).scores
        assert not verified.failures
        assert scores.values == approx(verified.values, rel=1e-8, abs=1e-9)
        assert bool(problem.explain(design).violations) == bool(scores.violation[0])


def test_it_passes_the_kit():
    units = [{"name": "g", "count": 2, "max_kw": 500}]
    keys = {"reconfigure": True, "generators": units, "cables": feeders.CABLES}
    check_model(gridfront_models()[0], {"network": feeders.drawn(1, 8, 2), **keys}, tolerance=0)


@pytest.mark.parametrize(("more", "days"), [({}, 1), ({"monthly": [1] * 12}, 365)])
@pytest.mark.parametrize("time", [{"timezone": "UTC"}, {"step_minutes": 15}])
def test_a_day_is_never_cut_to_the_default_hour(client, more, days, time):
    day = {"day": [0] * 12 + [1] * 12} | more
    found = scored(client, chain(2), time=time, loads=[{"scaling": day}])
    assert found["losses_kwh"] == approx(12 * days * by_hand(2)[1])


def test_a_day_that_a_short_list_cuts_gets_a_notice(client):
    units = [{"name": "pv", "max_kw": 1, "output": {"day": [0] * 12 + [1] * 12}}]
    notices = client.run(study(chain(1), loads=[{"scaling": [0.3, 1]}], generators=units)).notices
    assert any("only the first 2 hours from midnight" in own for own in notices)


@pytest.mark.parametrize(("pattern", "mw"), [("School [N] *", 1), ("*1", 1), ("load_*", 7)])
def test_only_a_star_is_special_in_a_name(client, pattern, mw):
    names = {"School [N] 1": 1, "Dairy": 2, "School N 2": 4}
    loads = table(*({"bus": 1, "p_mw": p, "name": name} for name, p in names.items()))
    entries = [{"scaling": 0}, {"names": [pattern], "scaling": 1}]
    assert scored(client, chain(0, load=loads), loads=entries)["losses_kwh"] == approx(
        by_hand(mw)[1]
    )


def test_only_the_named_switches_are_operated(client):
    places = {"manual": (1, 1), "remote": (2, 1), "tie": (0, 2), "lock": (2, 2)}
    switches = table(
        *({"bus": b, "element": e, "et": "l", "name": name} for name, (b, e) in places.items())
    )
    network = chain(1, 1, line=table(line(0, 1), line(1, 2), line(0, 2)), switch=switches)
    switches["closed"] = [True, True, False, True]
    result = client.run(study(network, reconfigure=True, switchable=["remote", "tie"]))
    assert result.tables["switches"]["closed"].tolist() == [True, False, True, True]
    assert result.tables["changes"]["detail"].tolist() == [
        "at switch 1 ('remote')",
        "at switch 2 ('tie')",
    ]
    switches["closed"][3] = False
    with pytest.raises(InputError, match="line 2 stays open whatever that does"):
        client.run(study(network, reconfigure=True, switchable=["remote", "tie"]))


def test_transformers_side_by_side_stay_closed(client):
    own = {"hv_bus": 0, "lv_bus": 1, "sn_mva": 1, "vn_hv_kv": 10, "vn_lv_kv": 10, "vk_percent": 6}
    breakers = table(*({"bus": 1, "element": n, "et": "t", "closed": True} for n in (0, 1)))
    pair = table(*[own | {"vkr_percent": 1}] * 2)
    network = chain(0.7, 0.7, line=table(line(1, 2)), trafo=pair, switch=breakers)
    result = client.run(study(network, limits={"loading": {"max": 1}}, reconfigure=True))
    assert result.tables["transformers"]["closed"].all()


def test_two_external_grids_that_a_design_joins_are_a_loop(client):
    sources = table({"bus": 0, "vm_pu": 1}, {"bus": 2, "vm_pu": 1.02})
    coupler = table({"bus": 0, "element": 2, "et": "b", "closed": False})
    network = chain(1, 0, line=table(line(0, 1)), ext_grid=sources, switch=coupler)
    found = client.explain(study(network, reconfigure=True), {"switch_0_closed": 1})
    assert found.violations == ("the grid is to be radial, and has 1 loop",)


@pytest.mark.parametrize("step", [-1, 0.5, 1])
def test_an_export_of_a_step_that_is_not_there(client, tmp_path, step):
    with pytest.raises(InputError, match="expected 0 to 0"):
        export_network(client.run(study(chain(1))), tmp_path / "a.json", step=step)
