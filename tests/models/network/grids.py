"""Network studies to vary."""

import itertools

import numpy as np

from gridfront.client import Study

COSTS = {"install_cost_per_m": 30, "material_cost_per_m_mm2": 0.4}


def study(search=None, limits=None, minutes=60, folder=".", **parameters):
    return Study(
        model="network",
        objectives=["cost", "losses_kwh"],
        parameters=COSTS | parameters,
        search={"seed": 1, "evaluations": 1500} | (search or {}),
        limits=limits,
        time={"step_minutes": minutes},
        folder=folder,
    )


def feeder(load, length_m, **keys):
    nodes = [{"name": "grid"}, {"name": "farm", "load": load}]
    return study(nodes=nodes, distances_m=[[0, length_m], [length_m, 0]], **keys)


def scattered(rng, count, steps, peak_kw=30):
    """Parameters of random nodes with two kinds of generator."""
    nodes = [
        {"name": f"n{i}", "x_m": x, "y_m": y, "load": rng.uniform(0, peak_kw, steps)}
        for i, (x, y) in enumerate(rng.uniform(0, 300, (count, 2)).tolist())
    ]
    generators = [
        {"name": name, "count": stock, "output": rng.uniform(0, peak_kw, steps)}
        for name, stock in (("pv", 3), ("wind", 1))
    ]
    return {"nodes": nodes, "generators": generators}


def mesh(rng, count, sections=(35, 70, 150, 400), extra=0.3):
    """A random design for `scattered`: a tree, and that share of the other pairs."""
    order = rng.permutation(count)
    pairs = {tuple(sorted((order[i], order[rng.integers(i)]))) for i in range(1, count)}
    pairs |= {pair for pair in itertools.combinations(range(count), 2) if rng.random() < extra}
    design = {f"line_n{a}_n{b}": rng.choice(sections) for a, b in sorted(pairs)}
    for name, stock in (("pv", 3), ("wind", 1)):
        counts = rng.multinomial(stock, np.full(count - 1, 1 / (count - 1)))
        design |= {f"{name}_at_n{node}": placed for node, placed in enumerate(counts, 1)}
    return design
