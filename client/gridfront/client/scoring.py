"""Indicators and statistics for the runs of a comparison."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from gridfront.sdk import Floats, pareto
from gridfront.sdk import indicators as measures

Key = tuple[str, int]

_REFERENCE = 1.1


def indicators(
    fronts: Mapping[Key, Floats],
    keys: Sequence[Key],
    true: Floats | None,
    logarithmic: Sequence[bool],
) -> pd.DataFrame:
    """A row for each key, with NaN where it has no front. Objectives are minimised.

    They are scaled to the true front or, without one, to the best of all fronts together.
    Logarithmic ones count as their logarithms, but in the hyperarea.
    """
    index = pd.MultiIndex.from_tuples(keys, names=["algorithm", "seed"])
    best = np.concatenate(list(fronts.values())) if true is None else true
    if best.shape[1] == 1:
        behind = {key: (front.min() - best.min()) for key, front in fronts.items()}
        return pd.DataFrame({"behind": pd.Series(behind)}).reindex(index)
    raw, best = fronts, pareto.spaced(best, logarithmic)
    fronts = {key: pareto.spaced(front, logarithmic) for key, front in raw.items()}
    true = None if true is None else best
    if true is None:
        best = best[pareto.worthwhile(best)]
    if not np.ptp(best, axis=0).all():  # one design is best in all, so it gives no scale
        best = np.concatenate([best, *fronts.values()])
    scale, corner = best, np.full(best.shape[1], _REFERENCE)
    whole = measures.hypervolume(pareto.scaled(best, scale), corner)
    rows = {}
    for key, front in fronts.items():
        points = pareto.scaled(front, scale)
        row = {"hypervolume": measures.hypervolume(points, corner) / whole}
        if true is not None:
            row["igd"] = measures.igd(points, pareto.scaled(true, scale))
            row["igd_root"] = measures.igd(points, pareto.scaled(true, scale), "root")
        rows[key] = row | {
            "hyperarea": measures.hyperarea(raw[key]) if front.min() >= 0 else np.nan,
            "spread": measures.spread(points),
            "spacing": measures.spacing(points),
            "hole_relative_size": measures.hole_relative_size(points),
        }
    return pd.DataFrame.from_dict(rows, orient="index").reindex(index)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Medians over seeds. The quartiles and the test are of the column that ranks the algorithms:
    the hypervolume or, for one objective, how far a run is behind the best value known."""
    name = "hypervolume" if "hypervolume" in runs else "behind"
    # A run with no front is worse than any other.
    ranked = runs[name].fillna(0.0 if name == "hypervolume" else np.inf)
    groups = {label: values.to_numpy() for label, values in ranked.groupby(level=0, sort=False)}
    table = runs.groupby(level=0, sort=False).median()
    quartiles = np.array([_quartiles(values) for values in groups.values()])
    table[name] = quartiles[:, 1]
    place = list(table.columns).index(name)
    table.insert(place + 1, f"{name}_q1", quartiles[:, 0])
    table.insert(place + 2, f"{name}_q3", quartiles[:, 2])
    table = table.sort_values(name, ascending=name == "behind", kind="stable")
    leader, *others = (groups[label] for label in table.index)
    table.insert(place + 3, "p_value", [np.nan, *holm([rank_test(leader, own) for own in others])])
    table["failed_runs"] = runs[name].isna().groupby(level=0).sum()
    return table


def rank_test(first: Floats, second: Floats) -> float:
    """The two-sided p-value of Mann and Whitney's U."""
    from scipy import stats

    if len({*first, *second}) == 1:
        return 1.0
    return float(stats.mannwhitneyu(first, second).pvalue)


def holm(p_values: Sequence[float]) -> Floats:
    """Corrected for their number, by Holm's method."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def _quartiles(values: Floats) -> Floats:
    method = "linear" if np.isfinite(values).all() else "higher"
    return np.asarray(np.quantile(values, [0.25, 0.5, 0.75], method=method))  # type: ignore[call-overload]
