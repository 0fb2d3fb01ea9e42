"""Seeded days of five-minute steps, with ten generators, PV, a battery and a weak grid."""

import numpy as np

from gridfront.client import Study


def commitment_day(seed, generators=10, minutes=5):
    rng = np.random.default_rng(seed)
    hours = np.arange(0, 24, minutes / 60)
    sizes = np.sort(10 * rng.integers(8, 46, generators))[::-1]
    peak = rng.uniform(0.7, 0.85) * sizes.sum()

    def hump(at, width):
        return np.exp(-0.5 * ((hours - at) / width) ** 2)

    def by_hour(values):
        return values[hours.astype(int)]

    morning, evening = hump(rng.uniform(7, 10), 1.6), hump(rng.uniform(18, 20), 1.9)
    shape = rng.uniform(0.35, 0.55) + rng.uniform(0.2, 0.45) * morning + 0.5 * evening
    load = peak * shape / shape.max() * rng.normal(1, 0.015, len(hours))
    clouds = np.interp(hours, np.arange(0, 24.5, 0.5), rng.uniform(0.5, 1, 49))
    pv = rng.uniform(0.2, 0.5) * peak * np.maximum(np.sin((hours - 6) * np.pi / 12), 0) * clouds
    buy = by_hour(0.28 - 0.09 * np.sin(np.arange(24) * np.pi / 12) + rng.normal(0, 0.03, 24))
    units = [
        {
            "name": f"g{n + 1}",
            "min_kw": round(size * rng.uniform(0.3, 0.5)),
            "max_kw": int(size),
            "cost_per_hour": round(size * rng.uniform(0.03, 0.047), 1),
            "cost_per_kwh": round(0.19 + 0.11 * n / generators + rng.uniform(-0.02, 0.03), 3),
            "start_cost": round(size * rng.uniform(0.09, 0.18)),
            "min_up_hours": float(rng.choice([0.5, 1, 2, 3])),
            "min_down_hours": float(rng.choice([0.5, 1, 2])),
            "ramp_kw_per_hour": int(size * rng.integers(2, 6)),
            "initially_on": bool(sizes[:n].sum() < 1.4 * load[0]),
        }
        for n, size in enumerate(sizes)
    ]
    link = round(peak / 8)
    battery = {
        "name": "battery", "capacity_kwh": 2.5 * link, "charge_max_kw": link,
        "discharge_max_kw": link, "soc_min": 0.1, "soc_start": 0.5, "soc_end_min": 0.5,
    }  # fmt: skip
    grid = {"import_max_kw": link, "export_max_kw": link}
    parameters = {
        "load": load.round().tolist(),
        "reserve_share": 0.1,
        "grid": grid
        | {"buy_price": buy.round(3).tolist(), "sell_price": (buy - 0.08).round(3).tolist()},
        "renewables": [{"name": "pv", "available": pv.round().tolist()}],
        "storage": [battery],
        "generators": units,
    }
    time = {"step_minutes": minutes}
    return Study(model="dispatch", objectives=["cost"], time=time, parameters=parameters)
