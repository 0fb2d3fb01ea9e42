"""Bad input names its place, and a site with no plan names the key at fault."""

import pytest

from gridfront.client import InfeasibleError, InputError
from tests.models.dispatch.days import battery, grid, study, unit

PUMP = {"name": "pump", "energy_kwh": 6, "max_kw": 4}


def store(**keys):
    return {"storage": [battery(**keys)]}


def pump(**keys):
    return {"flexible_loads": [PUMP | keys]}


def pv(available, **keys):
    return {"renewables": [{"name": "pv", "available": available, **keys}]}


def inverter(*units, max_kw=5):
    return {"inverters": [{"name": "hybrid", "max_kw": max_kw, "units": list(units)}]}


def peak(**keys):
    return {"grid": grid(demand_charges=[{"price_per_kw": 1} | keys])}


def costs(powers, costs):
    curve = {"power_kw": powers, "cost_per_hour": costs}
    return {"generators": [unit(min_kw=10, cost_curve=curve)]}


def curve(way, powers, efficiency, constant=0.95):
    table = {"power_kw": powers, "efficiency": efficiency}
    return store(**{f"{way}_efficiency": constant, f"{way}_efficiency_curve": table})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (store(soc_start=1.02), r"soc_start is 1.02; expected a fraction .* within 0.01"),
        (store(soc_start=50), r"soc_start is 50; .*50% is 0.5"),
        (store(soc_start=-0.02), "soc_start is -0.02"),
        (pv([0, -0.06, 1]), r"available\[1\] is -0.06; expected 0 kW or more, .* -0.05"),
        (pv([0, -1.1, 100]), r"available\[1\] is -1.1; .* down to -1"),
        (peak(price_per_kw=-1), r"demand_charges\[0\].price_per_kw is -1"),
        (peak(peak_so_far_kw=-1), "peak_so_far_kw is -1"),
        (peak(applies=[0, 0.5, 1]), r"applies\[1\] is 0.5"),
        ({"grid": grid(import_excess_cost_per_kwh=-1)}, "import_excess_cost_per_kwh is -1"),
        (store(charge_from_grid="no"), "charge_from_grid is 'no'"),
        (store(discharge_to_grid=0), "discharge_to_grid is 0"),
        (store(charge_min_kw=30), "charge_max_kw is 20; expected at least charge_min_kw, 30"),
        (store(end_value_per_kwh="high"), "end_value_per_kwh is 'high'"),
        (store(soc_goal=[0, 80, 0]), r"soc_goal\[1\] is 80"),
        (store(soc_goal_cost_per_kwh=-1), "soc_goal_cost_per_kwh is -1"),
        (store(provides_reserve=1), "provides_reserve is 1"),
        (pump(energy_kwh=-1), "energy_kwh is -1"),
        (pump(max_kw=0), "max_kw is 0"),
        (pump(min_kw=5), "max_kw is 4; expected at least min_kw, 5"),
        (pump(available=[1, 2, 1]), r"available\[1\] is 2"),
        (pump(interruptible=False), "min_kw is 0; expected more, since interruptible is false"),
        (pump(name="battery") | store(), r"flexible_loads\[0\].name is 'battery'"),
        (inverter("batery") | store(), r"units\[0\] is 'batery', which is no .*'battery'"),
        (inverter("battery", "battery") | store(), r"units\[1\] is 'battery' again"),
        (inverter("battery", max_kw=0) | store(), "inverters.hybrid.max_kw is 0"),
        (inverter(), "inverters.hybrid.units is an empty list"),
        (costs([20, 100], [1, 2]), "power_kw starts at 20; expected a point at min_kw, 10"),
        (costs([10, 90], [1, 2]), "power_kw ends at 90; expected a point at max_kw, 100"),
        (costs([10, 100, 50], [1, 2, 3]), r"power_kw\[2\] is 50; expected more than 100"),
        (costs([10, 100], [1]), "cost_per_hour has 1 values; expected 2"),
        (curve("charge", [5, 10], [0.9, 0.9]), "ends at 10; expected a point at charge_max_kw"),
        (curve("charge", [0, 20], [0.9, 0.9]), r"power_kw\[0\] is 0"),
        (curve("charge", [18, 20], [0.9, 0.5]), r"efficiency\[1\] is 0.5, so .* 10 kW; .* 16.2"),
        (curve("discharge", [18, 20], [0.5, 0.9]), r"efficiency\[1\] is 0.9, so"),
        (curve("discharge", [20], [90]), r"efficiency\[0\] is 90"),
        (curve("discharge", [20], [0.9], 0.8), "as well as discharge_efficiency; keep one"),
    ],
)
def test_a_mistake_is_named(client, keys, words):
    with pytest.raises(InputError, match=words):
        client.run(study(load=[5] * 3, **{"grid": grid()} | keys))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (store(soc_goal=[0, 0.95, 0]), r"0.95 \(soc_goal\) in step 1 .*charge_max_kw .* only 0.9"),
        (store(soc_goal=[0, 0, 0.8], soc_max=0.7), r"\(soc_goal\) .*its soc_max of 0.7"),
        (store(soc_goal=[0, 0.6, 0], charge_from_grid=False), "soc_goal, .* by charge_from_grid"),
        (store(soc_end_min=0.8) | inverter("battery"), "15 kWh .*soc_end_min, .*inverter hybrid"),
        (
            store(soc_end_min=0.6, charge_min_kw=15) | {"grid": grid(import_max_kw=9)},
            "soc_end_min, with its charging held by charge_min_kw",
        ),
        (
            pv(8, curtailable=False) | inverter("pv"),
            "step 0 .*hybrid must carry 8 kW .*max_kw is 5",
        ),
        (
            store() | inverter("battery", max_kw=3) | {"grid": None},
            "2 kW of the load is not served .*the inverter hybrid is at its max_kw",
        ),
        (pump(available=[1, 0, 0]), r"pump must draw 6 kWh \(energy_kwh\), .* only 4 kWh"),
        (pump(available=[1, 0, 1], min_kw=1, interruptible=False), "interruptible is false"),
        (pump() | {"grid": grid(import_max_kw=6)}, "3 kWh too little for its energy_kwh"),
        (store() | {"reserve_kw": 5}, "reserve must be 5 kW.*no store has provides_reserve"),
        (
            store(soc_start=0, charge_max_kw=2, provides_reserve=True) | {"reserve_kw": 5},
            r"step 0 .*reserve is 3 kW short.*battery can add \(provides_reserve\)",
        ),
        (
            store(soc_start=1, discharge_to_grid=False)
            | pv([5, 5, 15], curtailable=False)
            | {"grid": grid(export_max_kw=[9, 9, 0])},
            "10 kW has nowhere to go, while battery's discharge_to_grid is false",
        ),
    ],
)
def test_a_site_with_no_plan_names_the_key(client, keys, words):
    with pytest.raises(InfeasibleError, match=words):
        client.run(study(load=[5] * 3, **{"grid": grid()} | keys))


def test_a_default_floor_is_never_blamed(client):
    with pytest.raises(InfeasibleError, match="10 kW of the load is not served") as caught:
        client.run(study(load=[20] * 3, **store()))
    assert "soc_end_min" not in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"available": 0}, "2 steps in which it is not available"),
        ({"control": "self_consumption"}, "its control"),
    ],
)
def test_a_floor_out_of_reach_is_not_blamed_on_power_alone(client, keys, words):
    with pytest.raises(InfeasibleError, match=words):
        client.run(study(load=[5, 5], grid=grid(), **store(soc_end_min=0.8, **keys)))
