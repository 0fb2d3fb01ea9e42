"""One study with other values of some of its keys."""

import itertools
import json
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gridfront.client import message
from gridfront.client.client import Client
from gridfront.client.parallel import run_all
from gridfront.client.result import Result
from gridfront.client.study import Study, require
from gridfront.sdk import Fault, InputError, Metric, Variable
from gridfront.sdk.errors import listing, show, way_out

MAX_CASES = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    cases: pd.DataFrame
    """A row a case: ``case``, the varied keys, the chosen design's variables and metrics, and the
    ``reason`` if it has none."""
    fronts: pd.DataFrame = field(repr=False)
    """A row a design of every case's front: ``case``, the variables and the metrics."""
    keys: tuple[str, ...]
    at: dict[str, float]
    objectives: tuple[str, ...]
    variables: tuple[Variable, ...] = field(repr=False)
    metrics: tuple[Metric, ...] = field(repr=False)
    notices: tuple[str, ...]


def sweep(
    client: Client,
    study: Study,
    vary: Mapping[str, Sequence[Any]],
    *,
    at: Mapping[str, float] | None = None,
    jobs: int | None = None,
    dask: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Run every combination of the values, with one seed, `jobs` at a time or on Dask.

    A key is dotted as for `Study.replace`, and may leave out ``parameters.``. Keys joined by commas
    get the same value. None removes a key, and ``...`` leaves it as the study has it. With `at`, as
    in ``{"dpsp": 0.01}``, each case is limited to designs that are at least that good, and
    chooses the best in the first other objective.
    """
    if not vary or not all(len(values) and not isinstance(values, str) for values in vary.values()):
        raise InputError(Fault("vary", "needs at least one key, and a list of values for each"))
    combinations = list(itertools.islice(itertools.product(*vary.values()), MAX_CASES + 1))
    if len(combinations) > MAX_CASES:
        raise InputError(Fault("vary", f"gives more cases than the limit of {MAX_CASES:,}"))
    for joined, values in vary.items():  # no value is checked, so a misspelt key would go unseen
        for key in _dotted(joined) if all(own is None or own is ... for own in values) else ():
            require(study._data, key)
    seed = study._settings.search.seed
    shared = {"search.seed": secrets.randbelow(2**31) if seed is None else seed}
    shared |= _limited(client, study, at) if at else {}
    named = [key for key, values in vary.items() if len(values) > 1] or list(vary)
    settings = [dict(zip(vary, values, strict=True)) for values in combinations]
    labels = [", ".join(_label(key, own[key]) for key in named) for own in settings]
    if len(set(labels)) < len(labels):
        raise InputError(Fault("vary", "has a value twice"))
    studies = [_case(client, study, shared, *pair) for pair in zip(labels, settings, strict=True)]

    outcomes = dict(zip(labels, run_all(client, studies, jobs, dask, progress), strict=True))
    results = {label: found for label, found in outcomes.items() if isinstance(found, Result)}
    if not results:
        raise next(error for error in outcomes.values() if isinstance(error, Exception))
    variables = tuple({v.name: v for own in results.values() for v in own.variables}.values())
    metrics = tuple({m.name: m for own in results.values() for m in own.metrics}.values())
    names = [variable.name for variable in variables] + [metric.name for metric in metrics]
    given = pd.DataFrame({"case": labels})
    keys = tuple(f"vary.{key}" if key in (*names, "case", "reason") else key for key in vary)
    for key, values in zip(keys, zip(*combinations, strict=True), strict=True):
        numeric = all(type(value) in (int, float) for value in values)
        given[key] = values if numeric else list(map(_words, values))
    chosen = pd.DataFrame({label: own.chosen for label, own in results.items()}).T.infer_objects()
    cases = given.join(chosen[names], on="case").copy()
    cases["reason"] = ["" if label in results else str(own) for label, own in outcomes.items()]
    fronts = pd.concat({label: own.front for label, own in results.items()}, names=["case"])
    return Sweep(
        cases=cases,
        fronts=fronts[names].copy().droplevel(-1).reset_index(),
        keys=keys,
        at=dict(at or {}),
        objectives=next(iter(results.values())).objectives,
        variables=variables,
        metrics=metrics,
        notices=_notices(results),
    )


def _case(
    client: Client, study: Study, shared: dict[str, Any], label: str, values: dict[str, Any]
) -> Study:
    changes = {k: own for keys, own in values.items() for k in _dotted(keys) if own is not ...}
    try:
        case = study.replace(shared | changes)
        client.check(case)
    except InputError as error:
        raise InputError(error.faults, f"with {label}") from None
    return case


def _limited(client: Client, study: Study, at: Mapping[str, float]) -> dict[str, Any]:
    """As limits, the levels put an end of each front exactly there."""
    senses = {metric.name: metric.sense for metric in client._problem(study)[0].metrics}
    if unknown := sorted(at.keys() - senses.keys()):
        raise InputError(Fault("at", f"names {show(unknown[0])}; {way_out(unknown[0], senses)}"))
    limits = study.to_dict().get("limits", {})
    for name, level in at.items():
        side, tighter = ("max", min) if senses[name] == "min" else ("min", max)
        own = limits.setdefault(name, {})
        own[side] = tighter(own.get(side, level), level)
    aim = next((name for name in study.objectives if name not in at), study.objectives[0])
    return {"limits": limits, "choose": {"rule": "weights", "weights": {aim: 1}}}


def _dotted(keys: str) -> list[str]:
    names = map(str.strip, keys.split(","))
    return [key if key.split(".")[0] in message.KEYS else f"parameters.{key}" for key in names]


def _notices(results: dict[str, Result]) -> tuple[str, ...]:
    """One that not all cases have says whose it is."""
    everywhere = set.intersection(*(set(own.notices) for own in results.values()))
    return tuple(
        dict.fromkeys(
            notice if notice in everywhere else f"With {label}: {notice}"
            for label, own in results.items()
            for notice in own.notices
        )
    )


def _label(keys: str, value: Any) -> str:
    names = listing([name.strip() for name in keys.split(",")])
    if value is None or value is ...:
        return f"no {names}" if value is None else f"{names} as given"
    return f"{names} = {_words(value)}"


def _words(value: Any) -> str:
    if value is None or value is ...:
        return "none" if value is None else "as given"
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
