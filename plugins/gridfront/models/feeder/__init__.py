"""A grid that stands: how to switch it, where to add generators, and what to reinforce."""

from gridfront.models.feeder.parameters import FeederParameters
from gridfront.sdk import Metric, Model, Problem, TimeAxis, hookimpl

# In the order of scoring.LOSSES and those after it.
METRICS = (
    Metric("losses_kwh", "kWh", "min", "Energy lost in lines and transformers", "most efficient"),
    Metric("voltage_min_pu", "pu", "max", "Lowest voltage", "steadiest"),
    Metric("voltage_max_pu", "pu", "min", "Highest voltage"),
    Metric(
        "loading",
        "fraction",
        "min",
        "Worst current, of its rating",
        "least loaded",
        can_pass_one=True,
    ),
    Metric("cost", "currency", "min", "Cost of new cables and generators", "cheapest"),
    Metric("switchings", "", "min", "Switches to operate", "least changed"),
    Metric("installed_kw", "kW", "max", "Rated power of the new generators", "largest"),
)


def _build(parameters: FeederParameters, time: TimeAxis) -> Problem:
    # Late, so that listing the plugins does not load numba.
    from gridfront.models.feeder.problem import FeederProblem

    return FeederProblem(parameters, time, METRICS)


@hookimpl
def gridfront_models() -> list[Model]:
    description = "An existing grid: its flow, switches, new generators and reinforcement"
    line = {"from_bus": 0, "to_bus": 1, "length_km": 1, "r_ohm_per_km": 1, "x_ohm_per_km": 1}
    smallest = {
        "bus": {"index": [0, 1], "vn_kv": [10, 10]},
        "ext_grid": {"index": [0], "bus": [0]},
        "line": {key: [value] for key, value in (line | {"index": 0, "max_i_ka": 1}).items()},
    }
    warm_up = {"network": smallest, "reconfigure": True}
    return [Model("feeder", _build, FeederParameters, description, METRICS, 1, warm_up)]
