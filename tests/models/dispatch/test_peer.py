import numpy as np
import pytest
from pytest import approx

from benchmarks.peers import pypsa_dispatch
from tests.models.dispatch import days

pytestmark = pytest.mark.slow


def random_day(rng, steps, step_hours):
    """Exports are ample and never paid for, so PyPSA gains nothing by charging and discharging at
    once, which it would allow."""

    def draw(low, high, size=None):
        return np.round(rng.uniform(low, high, size), 3).tolist()

    def generator(name):
        least, on = draw(5, 15), bool(rng.integers(2))
        keys = {
            "name": name, "min_kw": least, "max_kw": draw(25, 50), "cost_per_kwh": draw(0.1, 0.5),
            "cost_per_hour": draw(0, 3), "start_cost": draw(0, 4), "stop_cost": draw(0, 1),
            "initially_on": on, "hours_in_state": int(rng.integers(1, 4)) * step_hours,
            "min_up_hours": draw(0, 4), "min_down_hours": draw(0, 4),
        }  # fmt: skip
        ramps = {"ramp_kw_per_hour": draw(8, 12), "initial_kw": (least + 5) * on}
        return keys | ramps if rng.integers(2) else keys

    buy = draw(0.05, 0.8, steps)
    return {
        "load": draw(20, 90, steps),
        "grid": days.grid(buy_price=buy, sell_price=np.multiply(buy, 0.5), export_max_kw=300),
        "generators": [generator(name) for name in "abc"],
        "renewables": [{"name": "pv", "available": draw(0, 40, steps), "cost_per_kwh": 0.07}],
        "storage": [
            days.battery(
                charge_efficiency=draw(0.8, 1), discharge_efficiency=draw(0.8, 1), soc_min=0.2,
                soc_max=0.9, charge_cost_per_kwh=0.01, discharge_cost_per_kwh=0.02,
            )
        ],
    }  # fmt: skip


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("seed", "minutes"), [(0, 60), (1, 60), (2, 30), (3, 120), (4, 15)])
def test_the_least_cost_agrees_with_pypsa(client, seed, minutes):
    day = random_day(np.random.default_rng(seed), 24, minutes / 60)
    search = {"algorithm": "exact", "options": {"gap": 1e-7}}
    result = client.run(days.study(minutes, keys={"search": search}, **day))
    assert result.chosen["cost"] == approx(pypsa_dispatch.least_cost(day, minutes / 60), rel=1e-6)
