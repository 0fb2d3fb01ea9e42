"""How to run it: the set-points of a microgrid's generators, storage and grid connection.

After Lagouir, Badri and Sayouti (2021), doi:10.14710/ijred.2021.38909, and Shayeghi and Shahryari,
"Optimal Operation Management of Grid-connected Microgrid Using Multi-Objective Group Search
Optimization Algorithm".
"""

from gridfront.models.dispatch.parameters import DispatchParameters
from gridfront.sdk import Model, Problem, TimeAxis, hookimpl


def _build(parameters: DispatchParameters, time: TimeAxis) -> Problem:
    # Late, so that listing the plugins does not load numba.
    from gridfront.models.dispatch.problem import DispatchProblem
    from gridfront.models.dispatch.system import build

    return DispatchProblem(build(parameters, time))


@hookimpl
def gridfront_models() -> list[Model]:
    description = "How to run it: a schedule for generators, storage, renewables and the grid"
    smallest = {"load": 1, "generators": [{"name": "unit", "max_kw": 2}]}
    return [
        Model(
            "dispatch",
            _build,
            DispatchParameters,
            description,
            warm_up=smallest,
            unequal_steps=True,
            form_is_tested=True,
        )
    ]
