"""The model "pymoo": those of pymoo's test problems that a study can name."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from gridfront.pymoo import extra
from gridfront.sdk import Fault, InputError, Model, Parameters, Problem, TimeAxis, Whole
from gridfront.sdk.errors import show, way_out


def _series(stem: str, *numbers: int) -> list[str]:
    return [f"{stem}{number}" for number in numbers]


_FIXED = [
    "bnh", "cantilevered_beam", "carside", "himmelblau", "kursawe", "osy", "pressure_vessel", "srn",
    "tnk", "truss2d", "welded_beam", "zdt5", *_series("g", 1, *range(4, 25)),
]  # fmt: skip
_SIZED = [
    "ackley", "griewank", "rastrigin", "rosenbrock", "schwefel", "sphere", "zakharov", "g2", "g3",
    *_series("zdt", 1, 2, 3, 4, 6), *_series("ctp", *range(1, 9)),
    *_series("mw", 1, 2, 3, 5, 6, 7, 9, 10, 11, 12, 13),
]  # fmt: skip
_SCALABLE = [
    *_series("dtlz", *range(1, 8)), "dtlz1^-1", "sdtlz1", "convex_dtlz2", "convex_dtlz4", "c1dtlz1",
    "c1dtlz3", "c2dtlz2", "c3dtlz1", "c3dtlz4", *_series("dc1dtlz", 1, 3),
    *_series("dc2dtlz", 1, 3), *_series("dc3dtlz", 1, 3), *_series("mw", 4, 8, 14),
    *_series("zcat", *range(1, 21)),
]  # fmt: skip

# The keys that each takes. Left out are those that change with time, or need data or a package.
PROBLEMS: dict[str, tuple[str, ...]] = (
    dict.fromkeys(_FIXED, ())
    | dict.fromkeys(_SIZED, ("variables",))
    | dict.fromkeys(_SCALABLE, ("variables", "objectives"))
    | dict.fromkeys(
        _series("wfg", *range(1, 10)), ("variables", "objectives", "position_variables")
    )
    | dict.fromkeys(_series("dascmop", *range(1, 10)), ("difficulty",))
)
# pymoo's time for a WFG design grows with the square of this, and its front takes 40,000 designs.
_MOST_WFG = 200
_ARGUMENTS = {"variables": "n_var", "objectives": "n_obj", "position_variables": "k"}


class PymooParameters(Parameters):
    problem: str
    """As pymoo's get_problem names it, such as "zdt1", "dtlz2", "wfg4", "mw7" or "g6"."""
    variables: Annotated[Whole, Field(ge=2, le=10_000)] | None = None
    """By default pymoo's number. A WFG problem has 20 more than its position variables."""
    objectives: Annotated[Whole, Field(ge=2, le=15)] | None = None
    """How many metrics there are, from f1. By default pymoo's number, and 2 for WFG."""
    position_variables: Annotated[Whole, Field(ge=4, le=_MOST_WFG - 20)] | None = None
    """WFG's k. By default twice one less than the objectives, and at least 4."""
    difficulty: Annotated[Whole, Field(ge=1, le=16)] | None = None
    """Which of DAS-CMOP's sixteen. By default the first."""

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterator[Fault]:
        name = given["problem"]
        if name is ...:
            return
        if name not in PROBLEMS:
            yield Fault("problem", f"is {show(name)}; {way_out(name, sorted(PROBLEMS))}")
            return
        for key, value in given.items():
            if value is not None and key not in ("problem", *PROBLEMS[name]):
                yield Fault(key, f"is set, but {name} has no such choice; leave it out")


def _build(parameters: PymooParameters, time: TimeAxis) -> Problem:
    name = parameters.problem
    if lacking := extra.lacking():
        raise InputError(Fault("problem", f"is {name!r}, which {lacking}"))
    from gridfront.pymoo.scoring import FromPymoo
    from pymoo.problems import get_problem

    keys = {own: value for key, own in _ARGUMENTS.items() if (value := getattr(parameters, key))}
    if name.startswith("wfg"):
        keys.setdefault("n_obj", 2)
        keys.setdefault("k", max(4, 2 * keys["n_obj"] - 2))
        if not keys["k"] < keys.setdefault("n_var", keys["k"] + 20) <= _MOST_WFG:
            expected = f"expected more than the {keys['k']} position variables, up to {_MOST_WFG}"
            raise InputError(Fault("variables", f"is {keys['n_var']}; {expected}"))
    difficulty = [parameters.difficulty or 1] if "difficulty" in PROBLEMS[name] else []
    try:
        problem = get_problem(name, *difficulty, **keys)
    except ValueError as error:
        raise InputError(Fault("problem", f"is {name!r}, of which pymoo says: {error}")) from None
    if "objectives" in PROBLEMS[name] and problem.n_var < problem.n_obj:
        expected = f"expected at least as many as the {problem.n_obj} objectives"
        raise InputError(Fault("variables", f"is {problem.n_var}; {expected}"))
    if name == "zdt5":  # pymoo declares its bits as real
        problem.vtype = bool
    return FromPymoo(problem, "problem")


MODEL = Model(
    "pymoo",
    _build,
    PymooParameters,
    "pymoo's test problems, with the metrics f1, f2 and so on",
    relies_on=("pymoo",),
)
