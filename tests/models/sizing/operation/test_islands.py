import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.peers import microgrids_sizing as peer
from gridfront.client import Client
from gridfront.sdk import Registry, testing
from tests.models.sizing.systems import battery, diesel, explain, source

TOLERANCE = 1e-7


def test_a_surplus_charges_and_a_deficit_takes_battery_then_diesel(client):
    steps = explain(
        client,
        load=[20, 20, 30, 200],
        renewables=[source(output=[1, 1, 0, 0])],
        battery=battery(charge_efficiency=0.8, discharge_efficiency=0.5),
        diesel=diesel(),
    ).tables["operation"]
    assert steps["battery_kw"].tolist() == approx([-80, -45, 30, 20])
    assert steps["battery_soc"].tolist() == approx([0.64, 1, 0.4, 0])
    assert steps["curtailed_kw"].tolist() == approx([0, 35, 0, 0])
    assert steps["diesel_kw"].tolist() == approx([0, 0, 0, 100])
    assert steps["unserved_kw"].tolist() == approx([0, 0, 0, 80])


def test_only_the_units_that_are_needed_run_and_idle(client):
    result = explain(client, load=[50, 100, 101, 350], diesel=diesel(count=3))
    assert result.tables["operation"]["diesel_on"].tolist() == [1, 1, 2, 3]
    assert result.scores["fuel_l"] == approx((0.246 * 551 + 0.0845 * 700) * 8760 / 4)


def test_a_minimum_load_above_the_night_load(client):
    parts = {"diesel": diesel(min_load=0.4), "battery": battery(unit_kwh=40, max_c_rate=0.25)}
    result = explain(client, load=[15, 15, 80], **parts)
    steps = result.tables["operation"]
    assert steps["diesel_kw"].tolist() == approx([40, 40, 70])
    assert steps["battery_kw"].tolist() == approx([-10, -10, 10])
    assert steps["curtailed_kw"].tolist() == approx([15, 15, 0])
    assert result.scores["curtailed_kwh"] == approx(30 * 8760 / 3)
    assert result.scores["fuel_l"] == approx((0.246 * 150 + 0.0845 * 300) * 8760 / 3)


def test_cycle_charging_runs_flat_out_and_then_rests(client):
    parts = {"diesel": diesel(), "battery": battery(), "strategy": "cycle_charging"}
    steps = explain(client, load=[30] * 4, **parts).tables["operation"]
    assert steps["diesel_kw"].tolist() == approx([100, 0, 0, 100])
    assert steps["battery_soc"].tolist() == approx([0.7, 0.4, 0.1, 0.8])


def shares(least=0.0):
    return st.floats(least, 1).map(lambda value: round(value, 3))


@st.composite
def systems(draw):
    steps = draw(st.integers(1, 30))

    def series(top):
        return [top * share for share in draw(st.lists(shares(), min_size=steps, max_size=steps))]

    low, start, high = sorted(draw(st.tuples(shares(), shares(), shares())))
    cells = battery(count=draw(st.integers(0, 5)), soc_min=low, soc_start=start, soc_max=high)
    cells |= {key: draw(shares(0.3)) for key in ("charge_efficiency", "discharge_efficiency")}
    cells |= {"max_c_rate": 2 * draw(shares(0.05)), "self_discharge_per_hour": draw(shares()) / 20}
    return {
        "time": {"step_minutes": draw(st.sampled_from([10, 60, 120]))},
        "load": [value + 1 for value in series(400)],
        "renewables": [source(f"s{i}", output=series(1)) for i in range(draw(st.integers(0, 5)))],
        "battery": cells,
        "diesel": diesel(count=draw(st.integers(0, 4)), min_load=draw(shares())),
        "strategy": draw(st.sampled_from(["load_following", "cycle_charging"])),
        "inverter_efficiency": draw(shares(0.5)),
    }


@given(systems())
def test_every_step_keeps_energy_and_limits(client, system):
    result = explain(client, **system)
    steps, cells, units = result.tables["operation"], system["battery"], system["diesel"]
    hours, capacity = system["time"]["step_minutes"] / 60, 100 * cells["count"]
    names = [part["name"] for part in system["renewables"]] + ["battery", "diesel", "unserved"]
    supplied = sum(steps[f"{name}_kw"] for name in names)
    used = steps["load_kw"] + steps["loss_kw"] + steps["curtailed_kw"]
    assert supplied.tolist() == approx(used.tolist(), abs=TOLERANCE)

    stored = cells["soc_start"] * capacity
    for step in steps.itertuples():
        stored *= (1 - cells["self_discharge_per_hour"]) ** hours
        stored -= max(step.battery_kw, 0) * hours / cells["discharge_efficiency"]
        stored -= min(step.battery_kw, 0) * hours * cells["charge_efficiency"]
        assert step.battery_soc * capacity == approx(stored, abs=TOLERANCE)
        assert stored <= cells["soc_max"] * capacity + TOLERANCE
        assert step.battery_kw <= TOLERANCE or stored >= cells["soc_min"] * capacity - TOLERANCE
        assert abs(step.battery_kw) <= cells["max_c_rate"] * capacity + TOLERANCE
        assert 0 <= step.diesel_on <= units["count"]
        running_kw = 100 * step.diesel_on
        assert units["min_load"] * running_kw - TOLERANCE <= step.diesel_kw <= running_kw
        assert step.unserved_kw == 0 or step.diesel_kw == approx(100 * units["count"])
        assert min(step.unserved_kw, step.curtailed_kw) == approx(0, abs=TOLERANCE)

    # The metrics come from the vectorised kernel, and the tables from the stepwise one.
    scores, energy, to_year = result.scores, result.tables["energy"], 8760 / len(steps)
    fuel = 0.246 * steps["diesel_kw"].sum() + 8.45 * steps["diesel_on"].sum()
    assert scores["fuel_l"] == approx(fuel * to_year)
    assert scores["dpsp"] == approx(steps["unserved_kw"].sum() / steps["load_kw"].sum())
    assert scores["curtailed_kwh"] == approx(energy["curtailed_kwh"].sum(), abs=1e-4)
    assert energy["supplied_kwh"].sum() == approx(energy["consumed_kwh"].sum())
    assert result.tables["costs"]["annual_cost"].sum() == approx(scores["annual_cost"])


def test_a_score_depends_on_neither_batch_nor_threads():
    study = peer.study(*peer.synthetic_year(), 600)
    counts = np.random.default_rng(0).integers(0, 40, (700, 3))
    designs = pd.DataFrame(counts, columns=["pv", "wind", "battery"])
    with Client(threads=1) as one, Client(threads=3) as three:
        whole = one.evaluate(study, designs)
        assert three.evaluate(study, designs[::-1])[::-1].equals(whole)
        for row in (0, 63, 64, 699):
            assert one.evaluate(study, designs.iloc[[row]]).equals(whole.iloc[[row]])


def test_it_passes_the_kit():
    parameters = peer.study(*peer.synthetic_year(200), 600).to_dict()["parameters"]
    testing.check_model(Registry.installed().models["sizing"], parameters, tolerance=0)
