"""``{ day = [...] }``, and bare days, against clocks and calendars worked out by pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError, Study
from tests.models.sizing.systems import diesel, explain, source
from tests.toys import echo

HOURS = list(range(24))
YEAR = {"start": "2025-01-01", "steps": 8760, "step_minutes": 60}
PRICES = [0.1] * 7 + [0.3] * 14 + [0.1] * 3


def power(client, time=YEAR, **day):
    values = echo(client, time, a=0, power=day)[0]["power"].to_numpy()
    step = f"{time['step_minutes']}min"
    index = pd.date_range(time["start"], periods=len(values), freq=step, tz=time.get("timezone"))
    return pd.Series(values, index)


@given(
    st.sampled_from([24, 48, 96]),
    st.sampled_from([5, 15, 60, 120]),
    st.sampled_from(["2025-03-29 14:00", "2025-10-25 00:10", "2024-02-28 23:45"]),
    st.sampled_from([None, "Europe/Paris", "Asia/Kathmandu"]),
)
def test_a_day_follows_the_local_clock(client, count, minutes, start, zone):
    time = {"start": start, "steps": 2880 // minutes, "step_minutes": minutes}
    found = power(client, time | ({"timezone": zone} if zone else {}), day=list(range(count)))
    clock = pd.date_range(start, periods=2880, freq="min", tz=zone)
    by_minute = ((clock.hour * 60 + clock.minute) * count // 1440).to_numpy()
    assert found.to_numpy() == approx(by_minute.reshape(-1, minutes).mean(axis=1))


def test_weekends_and_months_have_their_own_days(client):
    months = [[month] * 24 for month in range(1, 13)]
    found = power(client, day=months, weekend=[0.5] * 48, weekend_days=["fri", "sat"])
    is_free = found.index.day_name().isin(["Friday", "Saturday"])
    assert found.tolist() == np.where(is_free, 0.5, found.index.month).tolist()
    found = power(client, day=HOURS, monthly=list(range(1, 13)), scale=2)
    assert found.tolist() == (2 * found.index.hour * found.index.month).tolist()


@pytest.mark.parametrize("start", ["2025-01-01", "2024-01-01", "2023-07-01"])
def test_an_energy_is_that_of_the_year(client, start):
    days = (pd.Timestamp(start) + pd.DateOffset(years=1) - pd.Timestamp(start)).days
    time = YEAR | {"start": start, "steps": 24 * days, "timezone": "Europe/Paris"}
    shape = {"day": HOURS, "weekend": [3] * 24, "monthly": [2] * 6 + [1] * 6}
    shape |= {"day_variability": 0.2, "step_variability": 0.3}
    year = power(client, time, **shape, annual_kwh=5000)
    assert year.sum() == approx(5000)
    assert power(client, time, **shape, daily_kwh=10).sum() == approx(10 * days)
    week = power(client, time | {"steps": 168}, **shape, annual_kwh=5000)
    assert week.tolist() == approx(year[:168].tolist())


def test_variability_has_the_stated_spread_and_keeps_each_month(client):
    by_day = power(client, day=[10] * 24, day_variability=0.2, seed=1)
    assert by_day.resample("D").std().max() == approx(0)
    assert by_day.std() == approx(2, rel=0.1)
    by_step = power(client, day=[10] * 24, step_variability=0.2, seed=1)
    assert (by_step.std(), by_step.autocorr()) == approx((2, 0), abs=0.06)
    wild = power(client, day=HOURS, day_variability=1, step_variability=1)
    assert wild.min() == 0
    assert wild.resample("MS").mean().tolist() == approx([11.5] * 12)


def test_days_vary_alike_only_if_they_share_a_seed(client):
    def both(**seed):
        day = {"day": [1] * 24, "step_variability": 0.1} | seed
        return echo(client, YEAR, a=day, b=day)[0]

    assert abs(both()["a"].corr(both()["b"])) < 0.05
    assert both().equals(both())
    assert both(seed=4)["a"].equals(both(seed=4)["b"])
    assert not both(seed=4)["a"].equals(both(seed=5)["a"])


def test_days_alone_give_the_models_usual_period_at_their_own_step(client):
    assert len(echo(client, a={"day": [1] * 96}, b={"day": HOURS})[0]) == 96
    steps = explain(client, load={"day": [1] * 24}, diesel=diesel()).tables["operation"]
    assert len(steps) == 8760


@pytest.mark.parametrize("load", [[2] * 24, [2] * 48, {"day": [2] * 24}])
def test_a_day_never_shortens_the_study(client, load):
    for output in ([0.5] * 8760, {"day": [0.5] * 24}):
        result = explain(client, load=load, renewables=[source(output=output)])
        assert result.tables["operation"]["load_kw"].sum() == approx(17_520)
        assert ("repeated every day" in " ".join(result.notices)) == isinstance(load, list)


@pytest.mark.parametrize("prices", [PRICES, {"day": PRICES}])
def test_a_day_of_prices_serves_a_plan_of_two_days(either, prices):
    grid = {"import_max_kw": 50, "buy_price": prices, "available": {"day": [True] * 24}}
    time = {"start": "2025-03-03T00:00", "steps": 48, "step_minutes": 60}
    parameters = {"load": 10, "grid": grid}
    study = Study(model="dispatch", objectives=["cost"], time=time, parameters=parameters)
    assert either.solve(study).chosen["cost"] == approx(104)


@pytest.mark.parametrize(
    ("count", "time"),
    [
        (48, {"steps": 72}),  # a forecast of two days, perhaps
        (24, {"steps": 48, "start": "2025-03-03T14:00"}),  # from 14:00, or from midnight
        (24, {"steps": 12}),
    ],
)
def test_a_list_that_may_be_no_day_is_refused(client, count, time):
    with pytest.raises(InputError, match=rf"a has {count} values; .* write {{ day = \[...\] }}"):
        echo(client, time | {"step_minutes": 60}, a=[1] * count)


def test_bare_days_of_two_lengths_need_the_step(client):
    with pytest.raises(InputError, match="set it to 15 if they are all one day's"):
        echo(client, a=[1] * 96, b=HOURS)
    for time, a in (({"step_minutes": 15}, [1] * 96), (None, {"day": [1] * 96})):
        assert echo(client, time, a=a, b=HOURS)[0]["b"].tolist() == np.repeat(HOURS, 4).tolist()


def test_a_list_with_a_value_too_many_does_not_make_days_of_the_others(client):
    with pytest.raises(InputError, match="b has 25 values; expected 24"):
        echo(client, a=[1] * 24, b=[1] * 25, power=[1] * 24)


@pytest.mark.parametrize(
    ("day", "words"),
    [
        ({"day": [1] * 23}, "a.day has 23 values; expected 24, 48 or 96"),
        ({"day": [1] * 23 + ["x"]}, r"a.day\[23\] is 'x'; expected a number"),
        ({"day": [HOURS] * 7}, "a.day has 7 days; expected one, or one a month"),
        ({"day": HOURS, "weekends": HOURS}, "did you mean 'weekend'"),
        ({"day": HOURS, "monthly": [1] * 11}, "a.monthly has 11 values; expected 12"),
        ({"day": HOURS, "day_variability": 10}, r"10% is 0\.1"),
        ({"day": HOURS, "daily_kwh": 5}, "a.daily_kwh is for a power in kW"),
        ({"day": HOURS, "daily_kwh": 5, "annual_kwh": 9}, "keep one"),
        ({"daily": HOURS}, "did you mean 'day'"),
        (
            {"monthly": [1] * 12},
            r"a.day is missing. .* { day = \[...\], monthly = \[12 factors\] }",
        ),
    ],
)
def test_mistakes_are_named(client, day, words):
    with pytest.raises(InputError, match=words):
        echo(client, a=day)
