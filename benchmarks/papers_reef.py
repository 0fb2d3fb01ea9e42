"""Tables 4 to 7 and 9 of Jiménez-Fernández et al., doi:10.3390/su11010169, on the example."""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measuring import example, table
from gridfront.client import Client, compare
from gridfront.rules import max_min
from gridfront.sdk import indicators

EVALUATIONS, SEEDS = 70_000, range(1, 6)
THREE = "Three: `sbx`, `2px`, `de`"
MEASURES = ["Hyperarea", "Spread", "Spacing", "Hole relative size"]
# Their Table 4, for each substrate alone.
PRINTED = {
    "hs": (6.6817e-8, 4.6625e-4, 8.4446e-6, 1.8472),
    "de": (7.2183e-8, 4.4331e-4, 6.3684e-6, 2.1950),
    "2px": (6.5093e-8, 3.6942e-4, 4.6958e-6, 10.7885),
    "gaussian": (3.3227e-8, 4.2093e-4, 5.2403e-5, 2.8114),
    "sabm": (5.0976e-8, 3.8077e-4, 6.0658e-6, 2.4426),
    "pm": (2.9044e-8, 3.0797e-4, 6.9765e-6, 2.4630),
    "sbx": (8.5343e-8, 2.8038e-4, 2.7530e-6, 3.2094),
}


def entrants():
    reefs = {f"`{name}` alone": {"substrates": [name]} for name in PRINTED}
    reefs |= {THREE: {}, "All seven": {"substrates": list(PRINTED)}}
    reefs["Three, no prey"] = {"prey_probability": 0}
    for chance, share in ((0.1, 0.25), (0.1, 0.5), (0.2, 0.25), (0.2, 0.5)):
        prey = {"prey_probability": chance, "prey_fraction": share}
        reefs[f"Three, Pp {chance:.0%}, Fp {share:.0%}"] = prey
    reefs = {title: {"name": "mo-sl-cro", **options} for title, options in reefs.items()}
    return reefs | {f"`{name}`": {"name": name} for name in ("nsga2", "mo-hs", "auto")}


def measures(front):
    mapped = indicators.reciprocal(front)
    others = (indicators.spread, indicators.spacing, indicators.hole_relative_size)
    return [indicators.hyperarea(front), *(measure(mapped) for measure in others)]


def searches(summary, medians):
    rows = [
        [
            title,
            f"{row.hypervolume:.1%} ({row.hypervolume_q1:.1%} to {row.hypervolume_q3:.1%})",
            f"{row.designs:.0f}",
            *(f"{value:.2f}" for value in medians.loc[title] * [1e9, 1e5, 1e7, 1]),
        ]
        for title, row in summary.iterrows()
    ]
    scaled = ["Hyperarea x 1e9", "Spread x 1e5", "Spacing x 1e7", "Hole relative size"]
    table(["From random designs", "Hypervolume (quartiles)", "Designs", *scaled], rows)


def substrates(medians):
    printed = pd.DataFrame.from_dict(PRINTED, orient="index", columns=MEASURES)
    ours = medians.loc[[f"`{name}` alone" for name in PRINTED]].set_axis(printed.index)
    rows = []
    for measure, is_less_better in zip(MEASURES, (False, False, True, True), strict=True):
        orders = (own[measure].sort_values(ascending=is_less_better) for own in (printed, ours))
        agreement = stats.spearmanr(printed[measure], ours[measure]).statistic
        rows.append([measure, *(", ".join(own.index) for own in orders), f"{agreement:+.2f}"])
    table(["Single substrates, best first", "Their Table 4", "Ours", "Rank correlation"], rows)


def compromises(fronts):
    chosen = {title: np.array([f[max_min(f, None)] for f in own]) for title, own in fronts.items()}
    baseline, rows = chosen["`nsga2`"], []
    for title in ("`nsga2`", THREE, "Three, Pp 20%, Fp 50%"):
        median = np.median(chosen[title], axis=0)
        cells = [f"{value:,.0f}" for value in median] + [""] * 3
        if title != "`nsga2`":
            wins = (chosen[title][:, None] < baseline).all(axis=2)
            cells[2:4] = (f"{change:+.0%}" for change in median / np.median(baseline, axis=0) - 1)
            cells[4] = f"{wins.sum()} of {wins.size}"
        rows.append([title, *cells])
    changes = ["Cost against `nsga2`", "Losses against it", "Pairs of runs with less of both"]
    table(["Median `max-min` compromise", "Cost", "Losses, kWh", *changes], rows)


def main():
    # Whole fronts, since thinning them to even spacing would decide two of the measures.
    search = {"starting_designs": False, "front_size": 10_000}
    study = example("network").replace({"parameters.enforce_ratings": False, "search": search})
    choices = entrants()
    with Client() as client:
        found = compare(client, study, list(choices.values()), seeds=SEEDS, evaluations=EVALUATIONS)
    titles = dict(zip(found.runs["algorithm"].unique(), choices, strict=True))
    fronts = {title: [] for title in choices}
    for (label, _), front in found.fronts.groupby(["algorithm", "seed"]):
        fronts[titles[label]].append(front[list(study.objectives)].to_numpy())
    medians = pd.DataFrame.from_dict(
        {title: np.median([*map(measures, own)], axis=0) for title, own in fronts.items()},
        orient="index",
        columns=MEASURES,
    )
    searches(found.summary.rename(index=titles), medians)
    substrates(medians)
    compromises(fronts)
