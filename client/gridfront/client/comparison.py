"""Algorithms by seeds on one study, at equal evaluations."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from gridfront.client import scoring
from gridfront.client.client import Client
from gridfront.client.entrants import Choice, enter
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.parallel import run_all
from gridfront.client.result import Result
from gridfront.client.study import Study
from gridfront.sdk import Fault, Floats, InputError, Metric, pareto
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.settings import DEFAULT_EVALUATIONS
from gridfront.wire.errors import ServiceError

# A space is enumerated for its true front if that costs no more than this many comparisons.
_ENUMERATION_EFFORT = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    summary: pd.DataFrame
    """A row an algorithm, the best first: medians, quartiles, and the rank test against the
    best."""
    runs: pd.DataFrame = field(repr=False)
    """A row a run, with its indicators."""
    fronts: pd.DataFrame = field(repr=False)
    """A row a design of every run's front: ``algorithm``, ``seed`` and the objectives."""
    true_front: pd.DataFrame | None = field(repr=False)
    """The objectives along the true front, where one can be had."""
    metrics: tuple[Metric, ...] = field(repr=False)
    evaluations: int
    notices: tuple[str, ...]


def compare(
    client: Client,
    study: Study,
    algorithms: Sequence[Choice] | None = None,
    *,
    seeds: int | Iterable[int] = 10,
    evaluations: int | None = None,
    jobs: int | None = None,
    dask: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run each algorithm with each seed, `jobs` at a time or on the Dask scheduler at `dask`.

    An algorithm is a name, or a dict with ``name``, its options and perhaps a ``label`` for its
    rows. A name with ``*`` stands for all that match it and suit the study. By default all that
    suit take part, but for those that run only on request. A number of `seeds` counts from 1. The
    study's time limit does not apply.
    """
    seeds = list(range(1, seeds + 1) if isinstance(seeds, int) else seeds)
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError(Fault("seeds", "must be at least one, and none twice"))
    search = study._settings.search
    budget = evaluations if evaluations is not None else search.evaluations or DEFAULT_EVALUATIONS
    base = {"evaluations": budget} | search.model_dump(include={"front_size", "starting_designs"})
    client.check(study.replace({"search": base}))
    entrants, left_out = enter(client, study, algorithms, base)

    keys = [(label, seed) for label in entrants for seed in seeds]
    studies = [study.replace({"search": entrants[label] | {"seed": seed}}) for label, seed in keys]
    outcomes = dict(zip(keys, run_all(client, studies, jobs, dask, progress), strict=True))
    results = {key: found for key, found in outcomes.items() if isinstance(found, Result)}
    errors = Counter((key[0], type(e)) for key, e in outcomes.items() if key not in results)
    notices = [*study.notices, *left_out]
    for (label, kind), count in errors.items():
        first = next(e for key, e in outcomes.items() if key[0] == label and type(e) is kind)
        notices.append(f"{count} of {label}'s {len(seeds)} runs count as worst. The first: {first}")
    if not results:
        raise next(error for error in outcomes.values() if isinstance(error, Exception))

    problem = client._problem(study)[0]
    goals, names = Goals(problem.metrics, study.objectives, {}), list(study.objectives)
    metrics = [metric.name for metric in problem.metrics]
    fronts = {key: goals.objectives(r.front[metrics].to_numpy()) for key, r in results.items()}
    try:
        true = _true_front(client, study, _ENUMERATION_EFFORT * budget * len(keys))
    except (RunError, ServiceError) as error:  # it is not worth the runs
        true = None
        notices.append(f"The true front could not be had: {error}")
    if true is not None:
        true = true[pareto.ranks(goals.objectives(true)) == 0]
    runs = scoring.indicators(
        fronts, keys, None if true is None else goals.objectives(true), goals.logarithmic
    )
    if len(names) == 1:
        runs.insert(0, "best", pd.Series({key: r.chosen[names[0]] for key, r in results.items()}))
    runs["designs"] = [len(fronts.get(key, ())) for key in keys]
    runs["seconds"] = pd.Series({key: r.timings["search"] for key, r in results.items()})
    joined = pd.concat({key: r.front[names] for key, r in results.items()}, names=runs.index.names)
    return Comparison(
        summary=scoring.summary(runs),
        runs=runs.reset_index(),
        fronts=joined.droplevel(-1).reset_index(),
        true_front=None if true is None else pd.DataFrame(true, columns=metrics)[names],
        metrics=problem.metrics,
        evaluations=budget,
        notices=tuple(notices),
    )


def _true_front(client: Client, study: Study, affordable: int) -> Floats | None:
    """Rows of all metrics: the model's own front, or that of every design."""
    problem = client._problem(study)[0]
    if not study._settings.limits and len(known := problem.true_front()):
        return known
    if (size := problem.space.size) is None or size > affordable:
        return None
    try:
        every = {"algorithm": "exhaustive", "front_size": 100_000}
        front = client.run(study.replace({"search": every})).front
    except (InputError, InfeasibleError):  # too large a space, after all
        return None
    return front[[metric.name for metric in problem.metrics]].to_numpy()
