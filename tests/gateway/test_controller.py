"""A short stretch of the example's week. `python -m benchmarks controller` runs all of it."""

import datetime as dt
import itertools
import logging

from pytest import approx

from benchmarks import controller as week
from benchmarks.controller import controller, plant

BEFORE_THE_OUTAGE = plant.OUTAGE.start - 4


def test_its_steps_cover_a_day_and_none_spans_two_prices():
    for now in (plant.START + n * plant.STEP for n in range(12)):
        steps = controller.steps_ahead(now)
        assert steps[0] == (now, 5)
        assert sum(minutes for _, minutes in steps) >= 1440
        for (start, minutes), (following, _) in itertools.pairwise(steps):
            assert following - start == dt.timedelta(minutes=minutes)
            assert start.minute + minutes <= 60


def test_it_carries_the_site_into_an_outage(served, caplog):
    best, ours = (plant.Plant(step=BEFORE_THE_OUTAGE, soc=0.12) for _ in range(2))
    answer = week.with_foresight(served.url, best, 12)
    # The plant keeps its own books, and so checks the plan's.
    assert best.cost == approx(answer["metrics"]["cost"], abs=1e-3)
    assert best.soc == approx(answer["tables"]["schedule"]["battery_soc"][-1], abs=1e-5)
    timed = week.in_closed_loop(served.url, ours, 12)
    assert (len(timed.seconds), timed.without_plan) == (12, 0), caplog.text
    assert (ours.diesel_kwh > 0, ours.shed_kwh) == (True, approx(0, abs=1e-6))
    assert week.net_cost(ours, 0.12) >= week.net_cost(best, 0.12)


def test_noisy_readings_get_a_plan_and_a_notice(served, caplog):
    caplog.set_level(logging.INFO, "controller")
    site = plant.Plant(soc=1)
    timed = week.Timed(served.url, site.forecast)
    timed.set_points(site.read()._replace(soc=1.004, pv_kw=-0.02))
    assert timed.without_plan == 0, caplog.text
    assert ("battery" in caplog.text, "pv" in caplog.text) == (True, True)


def test_without_a_plan_it_follows_the_last_and_then_its_rule(served):
    site = plant.Plant(step=5 * 12, soc=0.2)
    timed = week.Timed(served.url, site.forecast)
    site.run(*timed.set_points(site.read()))
    planned = timed.schedule["battery_kw"]
    assert max(planned[:6]) < 0  # it charges in the last cheap hour
    for row in range(1, 7):
        broken = site.read()._replace(soc=20)
        set_points = timed.set_points(broken)
        assert set_points == (planned[row] if row < 6 else broken.load_kw - broken.pv_kw, 0)
        site.run(*set_points)
    assert timed.without_plan == 6
