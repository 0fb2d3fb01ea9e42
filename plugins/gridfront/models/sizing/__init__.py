"""What to build: the counts of a site's renewables, batteries and generators.

After Zhu, Guo, Zhao and Zeng (2020), doi:10.3390/pr8121581. Equation numbers are that paper's.
"""

from gridfront.models.sizing.metrics import METRICS
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.sdk import Model, Problem, TimeAxis, hookimpl


def _build(parameters: SizingParameters, time: TimeAxis) -> Problem:
    # Late, so that listing the plugins does not load numba.
    from gridfront.models.sizing.problem import SizingProblem

    return SizingProblem(parameters, time)


@hookimpl
def gridfront_models() -> list[Model]:
    description = (
        "What to build: PV, wind, tidal, battery and diesel for a load, on or off the grid"
    )
    battery = {"unit_kwh": 1, "count": 1, "capital_per_kwh": 1, "life_years": 1}
    smallest = {"load": [1], "project_years": 1, "discount_rate": 0, "battery": battery}
    return [Model("sizing", _build, SizingParameters, description, METRICS, 8760, smallest)]
