"""How to wire it: which lines, which cross-sections, and which generator where.

After Jiménez-Fernández et al. (2019), doi:10.3390/su11010169. Equation numbers are that paper's.
"""

from gridfront.models.network.parameters import NetworkParameters
from gridfront.sdk import Metric, Model, Problem, TimeAxis, hookimpl

# In the order of grid.COST and those after it. A study has the last three only if its keys ask.
METRICS = (
    Metric("cost", "currency", "min", "Cost of all that is new", "cheapest", logarithmic=True),
    Metric(
        "losses_kwh", "kWh", "min", "Energy lost in the lines", "most efficient",
        logarithmic=True, priced_by="loss_price_per_kwh",
    ),
    Metric("length_m", "m", "min", "Length of all lines", "shortest"),
    Metric("voltage_deviation", "fraction", "min", "Worst voltage, off nominal", "steadiest"),
    Metric("loading", "fraction", "min", "Worst current, of its line's rating"),
    Metric("poles", "", "min", "Poles that carry a line"),
    Metric("off_grid", "", "min", "Consumers that are left off the grid"),
    Metric(
        "total_cost", "currency", "min", "Cost, and the present cost of the losses", decisive=True
    ),
)  # fmt: skip


def _build(parameters: NetworkParameters, time: TimeAxis) -> Problem:
    # Late, so that listing the plugins does not load numba.
    from gridfront.models.network.problem import NetworkProblem

    return NetworkProblem(parameters, time, METRICS)


@hookimpl
def gridfront_models() -> list[Model]:
    description = "How to wire it: lines, their cross-sections, and where the generators stand"
    smallest = {
        "nodes": [{"name": "a"}, {"name": "b", "load": 1}],
        "distances_m": [[0, 1], [1, 0]],
        "install_cost_per_m": 1,
        "material_cost_per_m_mm2": 1,
    }
    return [Model("network", _build, NetworkParameters, description, METRICS, 8760, smallest)]
