"""Rates written for the tests, and the short way to a bill."""

import datetime as dt

import numpy as np

from gridfront.models.tariffs.keys import Billing
from gridfront.models.tariffs.rate import CHARGES, lay
from gridfront.sdk import TimeAxis
from gridfront.sdk.parameters import validate
from gridfront.sdk.series import Survey

MONDAY = dt.datetime(2018, 1, 1)
YEAR = TimeAxis(8760, 60, MONDAY)
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
FLAT = {"energyratestructure": [[{"rate": 0.1}]]}
TIME_OF_USE = {
    "energyratestructure": [[{"rate": 0.1}], [{"rate": 0.25, "adj": 0.05}]],
    "energyweekdayschedule": [[0] * 16 + [1] * 5 + [0] * 3] * 12,
    "energyweekendschedule": [[0] * 24] * 12,
}


def laid(time=YEAR, part=slice(None), **keys):
    return lay(validate(Billing, keys, context=Survey(time)), time, part)


def charges(kw, time=YEAR, **keys):
    """Each charge by month."""
    bill = laid(time, **keys).bill(np.broadcast_to(kw, time.steps))
    return dict(zip(CHARGES, bill.T, strict=True))


def by_month(values):
    return np.repeat(np.array(values, float), DAYS * 24)


def periods(**peak):
    rest = {"name": "other", "price_per_kwh": 0.1}
    return {"periods": [{"name": "peak", "price_per_kwh": 0.3, **peak}, rest]}


def generated(seed, seasons=True):
    """With every rule that SAM follows as we do. Each period has an hour where SAM looks for it."""
    rng = np.random.default_rng(seed)

    def structure(count, price, end, **unit):
        ends = np.sort(rng.uniform(0.2, 1, rng.integers(0, 3))) * end
        limits = [*({"max": own} for own in ends.tolist()), {}]
        return [
            [
                {"rate": rng.uniform(0.2, 1) * price, "adj": rng.uniform(-0.1, 0.1) * price}
                | limit
                | unit
                for limit in limits
            ]
            for _ in range(count)
        ]

    def schedules(kind, count):
        weekday, weekend = rng.integers(0, count, (2, 12, 24))
        weekday[:, [0, 5, 11, 17]] = np.arange(4) % count
        if count == 1 and seasons:
            weekday[5:9] = weekend[5:9] = 1
        return {
            f"{kind}weekdayschedule": weekday.tolist(),
            f"{kind}weekendschedule": weekend.tolist(),
        }

    unit, end = [("kWh", 30_000), ("kWh daily", 1000), ("kWh/kW", 200)][seed % 3]
    count, timed = int(rng.integers(1, 5)), int(rng.integers(2, 4))
    fixed, minimum = (["$/month", "$/day", "$/year"][own] for own in rng.integers(0, 3, 2))
    months = {"$/month": 1, "$/day": 1 / 30, "$/year": 12}
    return {
        "energyratestructure": structure(count + (count == 1 and seasons), 0.3, end, unit=unit),
        **schedules("energy", count),
        "demandratestructure": structure(timed, 10, 150),
        **schedules("demand", timed),
        "flatdemandstructure": structure(2, 10, 150),
        "flatdemandmonths": rng.integers(0, 2, 12).tolist(),
        "fixedchargefirstmeter": rng.uniform(10, 90) * months[fixed],
        "fixedchargeunits": fixed,
        "mincharge": rng.uniform(2000, 9000) * months[minimum],
        "minchargeunits": minimum,
    }
