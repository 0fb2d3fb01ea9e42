"""Villages to vary, and the least total of a small one by trying every tree."""

import itertools
import math

import numpy as np

from gridfront.client import Study

KEYS = {
    "conductor": "aluminium",
    "install_cost_per_m": 8,
    "material_cost_per_m_mm2": 0.12,
    "radial": True,
}
PRICED = {"loss_price_per_kwh": 0.4, "project_years": 20, "discount_rate": 0.08}
ANNUITY = sum(1.08**-year for year in range(1, 21))
PLANT = {"name": "plant", "x_m": 0, "y_m": 0}
RESISTIVITY = 0.0283


def node(name, x_m, y_m=0, kw=None, **keys):
    return {"name": name, "x_m": x_m, "y_m": y_m, **({"load": [kw, kw]} if kw else {}), **keys}


def study(nodes, evaluations=500, **keys):
    return Study(
        model="network",
        objectives=["cost", "losses_kwh"],
        parameters=KEYS | {"nodes": nodes} | keys,
        search={"seed": 1, "evaluations": evaluations, "front_size": 8},
        time={"step_minutes": 60},
    )


def scattered(rng, consumers, poles=0, width_m=150, kw=3):
    nodes = [PLANT]
    for n, (x, y) in enumerate(rng.uniform(-width_m, width_m, (consumers + poles, 2)).tolist()):
        own = {"load": rng.uniform(0, kw, 2).tolist()} if n < consumers else {"kind": "pole"}
        nodes.append(node(f"n{n}", x, y, **own))
    return nodes


def least_total(nodes, sections, poles=None, drops=None, off_grid_cost=None):
    """At 400 V and `PRICED`, with no ratings. Each node takes every parent, or none."""
    is_pole = [own.get("kind") == "pole" for own in nodes]
    carriers = [n for n in range(len(nodes)) if not drops or is_pole[n] or not n]
    loads = [own.get("load", [0, 0]) for own in nodes]
    poles, drops, least = poles or {"cost": 0}, drops or {}, math.inf
    choices = []
    for n, own in enumerate(nodes[1:], 1):
        apart = {m: math.dist(*((p["x_m"], p["y_m"]) for p in (own, nodes[m]))) for m in carriers}
        reach = math.inf if is_pole[n] else drops.get("length_max_m", math.inf)
        choices.append([(m, metres) for m, metres in apart.items() if m != n and metres <= reach])
        choices[-1] += [(None, 0)] * (is_pole[n] or off_grid_cost is not None)
    for choice in itertools.product(*choices):
        parents = [None, *(parent for parent, _ in choice)]
        hung = [parent for n, parent in enumerate(parents) if n and not is_pole[n]]
        if max(map(hung.count, carriers)) > drops.get("max_per_pole", math.inf):
            continue
        if (flows := _flows(parents, loads)) is None:
            continue
        total = 0
        for n, (parent, metres) in enumerate(choice, 1):
            if parent is None:
                total += 0 if is_pole[n] else off_grid_cost
                continue
            spans = math.ceil(metres / poles.get("span_max_m", 1e9))
            total += poles["cost"] * (is_pole[n] + spans - 1)
            # Watts by ohm: P^2 / V^2 on three phases, and 2 P^2 / 230.9^2 on one.
            watts = sum((1000 * kw / 400) ** 2 for kw in flows[n]) / 2
            watts *= 6 if drops and not is_pole[n] else 1
            price = 0.4 * ANNUITY * 8.76 * watts * RESISTIVITY
            total += metres * min(8 + 0.12 * size + price / size for size in sections)
        least = min(least, total)
    return least


def _flows(parents, loads):
    """None unless every line leads to the plant."""
    flows = [[0, 0] for _ in parents]
    for start in (n for n, parent in enumerate(parents) if parent is not None):
        at = start
        for _ in parents:
            flows[at] = [a + b for a, b in zip(flows[at], loads[start], strict=True)]
            if not (at := parents[at]):
                break
        if at != 0:
            return None
    return flows


def hamlets(consumers, seed=0):
    """A plant, and households in hamlets of about 40."""
    rng = np.random.default_rng(seed)
    centres = rng.normal(0, 12 * consumers**0.5, (1 + consumers // 40, 2))
    points = centres[rng.integers(len(centres), size=consumers)] + rng.normal(0, 45, (consumers, 2))
    return [PLANT, *(node(f"c{n}", x, y, 0.1) for n, (x, y) in enumerate(points.round(1).tolist()))]
