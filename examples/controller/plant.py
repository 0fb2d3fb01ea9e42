"""A made-up workshop with PV, a battery and a standby diesel, in five-minute steps for a week."""

import datetime as dt
import math
import random
from statistics import fmean
from typing import NamedTuple

START = dt.datetime(2026, 6, 1, tzinfo=dt.UTC)  # a Monday
STEP = dt.timedelta(minutes=5)
STEP_HOURS, DAY_STEPS, WEEK_STEPS = 1 / 12, 288, 7 * 288
OUTAGE = range(3 * DAY_STEPS + 17 * 12, 3 * DAY_STEPS + 23 * 12)  # Thursday, 17:00 to 23:00

# In the keys of the dispatch model.
GRID = {"import_max_kw": 100, "export_max_kw": 40, "sell_price": 0.05}
BATTERY = {
    "capacity_kwh": 200,
    "charge_max_kw": 50,
    "discharge_max_kw": 50,
    "charge_efficiency": 0.95,
    "discharge_efficiency": 0.95,
    "soc_min": 0.1,
    "discharge_cost_per_kwh": 0.02,
}
DIESEL = {"min_kw": 12, "max_kw": 40, "cost_per_hour": 3, "cost_per_kwh": 0.45, "start_cost": 2}
PV_KW, SHED_COST_PER_KWH = 90, 5
# About what it costs to put back at night.
STORED_VALUE_PER_KWH = 0.12


class Reading(NamedTuple):
    time: dt.datetime
    load_kw: float
    pv_kw: float
    soc: float
    has_grid: bool
    diesel_on: bool


def buy_price(time):
    return 0.12 if time.hour < 6 else 0.42 if 17 <= time.hour < 21 else 0.24


def usual_load_kw(step):
    day, hour = divmod(step * STEP_HOURS, 24)
    work = (35 if day % 7 < 5 else 8) * math.exp(-(((hour - 12.5) / 4.5) ** 4))
    return 18 + work + 25 * math.exp(-(((hour - 19) / 2) ** 2))


def clear_pv_kw(step):
    return PV_KW * max(math.sin(math.pi * (step * STEP_HOURS % 24 - 5.5) / 14), 0) ** 1.5


def drift(draw, count, spread, memory):
    """Noise that lingers."""
    value = 0
    for _ in range(count):
        value = memory * value + draw.gauss(0, spread * math.sqrt(1 - memory**2))
        yield value


class Plant:
    def __init__(self, seed=1, step=0, soc=0.5):
        draw = self._draw = random.Random(seed)
        count = WEEK_STEPS + 2 * DAY_STEPS  # the last forecast looks beyond the week
        days = [draw.uniform(0.25, 1) for _ in range(count // DAY_STEPS)]
        self._expected_sun = [min(max(sun + draw.gauss(0, 0.2), 0.1), 1) for sun in days]
        self.load_kw = [
            usual_load_kw(n) * (1 + off) for n, off in enumerate(drift(draw, count, 0.12, 0.95))
        ]
        self.pv_kw = [
            clear_pv_kw(n) * min(max(days[n // DAY_STEPS] + cloud, 0.05), 1)
            for n, cloud in enumerate(drift(draw, count, 0.15, 0.9))
        ]
        self.step, self.soc, self.diesel_on = step, soc, False
        self.cost = self.shed_kwh = self.diesel_kwh = 0

    def forecast(self, steps):
        """Mean load and PV for each (start, minutes). It misjudges each day's sun, and knows
        nothing of clouds or of the load's swings."""
        spans = [range(n := (start - START) // STEP, n + minutes // 5) for start, minutes in steps]
        sun = self._expected_sun
        return (
            [fmean(map(usual_load_kw, span)) for span in spans],
            [fmean(clear_pv_kw(n) * sun[n // DAY_STEPS] for n in span) for span in spans],
        )

    def read(self):
        """The meters show the step that has just ended. PV reads below 0 at night, and a full
        battery above 1."""
        last, noise = max(self.step - 1, 0), self._draw.uniform
        return Reading(
            time=START + self.step * STEP,
            load_kw=self.load_kw[last] * noise(0.99, 1.01),
            pv_kw=self.pv_kw[last] * noise(0.99, 1.01) + noise(-0.03, 0.01),
            soc=self.soc + noise(-0.005, 0.005),
            has_grid=self.step not in OUTAGE,
            diesel_on=self.diesel_on,
        )

    def run(self, battery_kw, diesel_kw):
        """One step. The grid takes up what the set points miss. Where it cannot, the battery does,
        and then PV is curtailed or load is shed."""
        has_grid, lack_kw = self.step not in OUTAGE, self.load_kw[self.step] - self.pv_kw[self.step]
        import_max, export_max = (
            GRID[key] * has_grid for key in ("import_max_kw", "export_max_kw")
        )
        was_on, self.diesel_on = self.diesel_on, diesel_kw > 0.1
        diesel_kw = min(max(diesel_kw, DIESEL["min_kw"]), DIESEL["max_kw"]) * self.diesel_on
        lack_kw -= diesel_kw
        battery_kw = self._store(min(max(battery_kw, lack_kw - import_max), lack_kw + export_max))
        grid_kw = min(max(lack_kw - battery_kw, -export_max), import_max)
        shed_kw = max(lack_kw - battery_kw - grid_kw, 0)

        price = buy_price(START + self.step * STEP) if grid_kw > 0 else GRID["sell_price"]
        self.cost += DIESEL["start_cost"] * (self.diesel_on and not was_on) + STEP_HOURS * (
            price * grid_kw
            + BATTERY["discharge_cost_per_kwh"] * max(battery_kw, 0)
            + DIESEL["cost_per_hour"] * self.diesel_on
            + DIESEL["cost_per_kwh"] * diesel_kw
            + SHED_COST_PER_KWH * shed_kw
        )
        self.shed_kwh += shed_kw * STEP_HOURS
        self.diesel_kwh += diesel_kw * STEP_HOURS
        self.step += 1

    def _store(self, kw):
        """The power that the battery really gives, within its own limits."""
        full_kw = BATTERY["capacity_kwh"] / STEP_HOURS
        into, out_of = BATTERY["charge_efficiency"], BATTERY["discharge_efficiency"]
        kw = min(
            kw, BATTERY["discharge_max_kw"], (self.soc - BATTERY["soc_min"]) * full_kw * out_of
        )
        kw = max(kw, -BATTERY["charge_max_kw"], (self.soc - 1) * full_kw / into)
        self.soc -= (kw / out_of if kw > 0 else kw * into) / full_kw
        return kw
