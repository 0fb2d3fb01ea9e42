"""Table 2 of Zhu et al., doi:10.3390/pr8121581, under each setting that it may have had."""

import numpy as np

from benchmarks.cec2009 import study
from benchmarks.measuring import reference_data, table
from gridfront.client import Client
from gridfront.client.parallel import run_all
from gridfront.sdk import indicators

SEEDS, PROBLEMS = range(1, 6), (1, 2, 4, 6)
PRINTED = {
    "imogwo": (0.0355, 0.0512, 0.0464, 0.0896),
    "mogwo": (0.0729, 0.0872, 0.0861, 0.1810),
    "mopso": (0.1290, 0.1065, 0.1275, 0.2904),
}
ORIGINAL = {"search.options": {"variant": "original"}}
# The words of a row, its variables, and how it departs from the competition's rules.
WOLVES = [
    ("original", 30, ORIGINAL),
    ("original", 10, ORIGINAL),
    ("default", 30, {}),
    ("default", 10, {}),
]
SETTINGS = {
    "imogwo": [
        *WOLVES,
        ("original, 800,200 evaluations", 30, ORIGINAL | {"search.evaluations": 800_200}),
    ],
    "mogwo": WOLVES,
    "mopso": [("default", 30, {}), ("default", 10, {})],
}


def distances(client, data, number, algorithm, changes):
    """Each run's IGD, in the competition's form and in that of the paper's Eq. 37."""
    true = np.loadtxt(data / f"UF{number}.dat")
    results = run_all(client, [study(number, algorithm, seed).replace(changes) for seed in SEEDS])
    fronts = [result.front[list(result.objectives)] for result in results]
    return np.array([[indicators.igd(f, true, form) for f in fronts] for form in ("mean", "root")])


def cell(values):
    return f"{values.mean():.4f} ± {values.std(ddof=1) / len(values) ** 0.5:.4f}"


def main():
    if not (data := reference_data("data/cec2009")):
        return
    rows = []
    with Client() as client:
        for algorithm, settings in SETTINGS.items():
            printed = (f"{value:.4f}" for value in PRINTED[algorithm])
            rows.append([f"**`{algorithm}`, their Table 2**", "not given", *printed])
            for index, (words, variables, changes) in enumerate(settings):
                changes = changes | {"parameters.variables": variables}
                found = [distances(client, data, n, algorithm, changes) for n in PROBLEMS]
                rows.append([f"`{algorithm}`, {words}", variables, *(cell(f[0]) for f in found)])
                if index == 0:
                    rows.append(["The same by Eq. 37", variables, *(cell(f[1]) for f in found)])
    table(["Mean IGD", "Variables", *(f"UF{number}" for number in PROBLEMS)], rows)
