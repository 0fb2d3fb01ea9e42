"""A site controller that asks gridfront for a plan every five minutes. It needs only Python.

    gridfront serve --http 127.0.0.1:8080
    python controller.py http://127.0.0.1:8080

It drives the simulated site of plant.py. For a real one, replace that with your meters and devices.
"""

import datetime as dt
import http.client
import json
import logging
import os
import sys
import urllib.error
import urllib.request

import plant

DEADLINE_SECONDS = 5
PLAN_KEEPS = dt.timedelta(minutes=30)
# Nobody says when an outage will end.
ASSUMED_OUTAGE = dt.timedelta(hours=4)

log = logging.getLogger("controller")


def steps_ahead(now):
    """A day of (start, minutes): short steps first, and long ones on the hour, as prices are."""
    steps, start = [], now
    for minutes, at_least, next_minutes in ((5, 30, 15), (15, 120, 60), (60, 1440, 60)):
        while start < now + dt.timedelta(minutes=at_least) or start.minute % next_minutes:
            steps.append((start, minutes))
            start += dt.timedelta(minutes=minutes)
    return steps


def study(reading, steps, load_kw, pv_kw, has_grid):
    """The site as it is now. Readings go as they are, since gridfront clips a sensor's noise."""
    grid = {
        **plant.GRID,
        "available": has_grid,
        "buy_price": [plant.buy_price(start) for start, _ in steps],
    }
    battery = {
        **plant.BATTERY,
        "soc_start": reading.soc,
        "end_value_per_kwh": plant.STORED_VALUE_PER_KWH,
    }
    diesel = {
        **plant.DIESEL,
        "available": [1 - up for up in has_grid],  # it is a standby set
        "initially_on": reading.diesel_on,
    }
    return {
        "model": "dispatch",
        "objectives": ["cost"],
        "time": {"start": reading.time.isoformat(), "durations_minutes": [m for _, m in steps]},
        "parameters": {
            "load": load_kw,
            "shed_cost_per_kwh": plant.SHED_COST_PER_KWH,  # so that a plan always exists
            "grid": grid,
            "renewables": [{"name": "pv", "available": pv_kw}],
            "storage": [{"name": "battery", **battery}],
            "generators": [{"name": "diesel", **diesel}],
        },
    }


def self_consumption(reading):
    """The local rule: the battery covers what PV lacks, and the diesel helps in an outage."""
    lack_kw = reading.load_kw - reading.pv_kw
    is_low = reading.soc < plant.BATTERY["soc_min"] + (0.15 if reading.diesel_on else 0.05)
    is_short = is_low or lack_kw > plant.BATTERY["discharge_max_kw"]
    diesel_kw = plant.DIESEL["max_kw"] if is_short and not reading.has_grid else 0
    return lack_kw - diesel_kw, diesel_kw


class Controller:
    def __init__(self, url, forecast):
        self.url, self.forecast = url, forecast
        self.schedule = self.planned_from = None

    def set_points(self, reading):
        """The battery's and the diesel's kW: by a new plan, by the last one, or by the rule."""
        steps = steps_ahead(reading.time)
        load_kw, pv_kw = self.forecast(steps)
        load_kw[0], pv_kw[0] = reading.load_kw, reading.pv_kw  # the best guess at the next minutes
        back = reading.time if reading.has_grid else reading.time + ASSUMED_OUTAGE
        has_grid = [int(start >= back) for start, _ in steps]
        if schedule := self.solve(study(reading, steps, load_kw, pv_kw, has_grid)):
            self.schedule, self.planned_from = schedule, reading
        then = self.planned_from
        if not then or then.has_grid != reading.has_grid or reading.time >= then.time + PLAN_KEEPS:
            return self_consumption(reading)
        ends = map(dt.datetime.fromisoformat, self.schedule["end"])
        row = sum(end <= reading.time for end in ends)
        return self.schedule["battery_kw"][row], self.schedule["diesel_kw"][row]

    def solve(self, study):
        """The schedule, or None if no plan came."""
        request = urllib.request.Request(
            f"{self.url}/v1/solve?seconds={DEADLINE_SECONDS}",
            json.dumps(study).encode(),
            {"Content-Type": "application/json"},
        )
        if token := os.environ.get("GRIDFRONT_TOKEN"):
            request.add_header("Authorization", f"Bearer {token}")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))  # no proxy
        try:
            with opener.open(request, timeout=DEADLINE_SECONDS + 2) as response:
                answer = json.load(response)
        except urllib.error.HTTPError as refusal:
            with refusal:
                log.warning("refused with %s: %s", refusal.code, refusal.read().decode())
            return None
        except (OSError, http.client.HTTPException, ValueError) as error:
            log.warning("no answer: %s", error)
            return None
        for notice in answer["notices"]:
            log.info("%s", notice)
        if answer["state"] != "done":
            log.warning("no plan: %s", answer["reason"] or answer["state"])
            return None
        return answer["tables"]["schedule"]


def main(url="http://127.0.0.1:8080"):
    site = plant.Plant()
    controller = Controller(url, site.forecast)
    while site.step < plant.WEEK_STEPS:
        reading = site.read()
        site.run(*controller.set_points(reading))
        if site.step % plant.DAY_STEPS == 0:
            print(
                f"{reading.time:%A}: {site.cost:.2f} so far, {site.shed_kwh:.1f} kWh shed",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
