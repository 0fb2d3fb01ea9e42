import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError

MAY = 1_746_057_600
HOUR, DAY = 3600, 86_400


def tags(**fields):
    return "".join(f"<g:{name}>{value}</g:{name}>" for name, value in fields.items())


def entry(kind, body="", title="", **links):
    links = "".join(
        f'<link rel="{rel}" href="https://u/resource/{to}"/>' for rel, to in links.items()
    )
    return f"<entry>{links}<title>{title}</title><content>{tags(**{kind: body})}</content></entry>"


def block(readings, **links):
    rows = [tags(timePeriod=tags(duration=s, start=at), value=v, cost=7) for at, s, v in readings]
    return entry("IntervalBlock", "\n".join(tags(IntervalReading=row) for row in rows), **links)


def even(values, seconds=HOUR, start=MAY):
    return [(start + n * seconds, seconds, value) for n, value in enumerate(values)]


def series(readings, name="a", point=1, **kind):
    meter = f"UsagePoint/{point}/MeterReading/{name}"
    return [
        entry("MeterReading", title=name, self=meter, related=f"ReadingType/{name}"),
        entry("ReadingType", tags(**{"uom": 72} | kind), self=f"ReadingType/{name}"),
        block(readings, up=f"{meter}/IntervalBlock"),
    ]


def point(number, title, kind=0):
    body = tags(ServiceCategory=tags(kind=kind))
    return [entry("UsagePoint", body, title, self=f"UsagePoint/{number}")]


def feed(*groups):
    entries = "\n".join(own for group in groups for own in group)
    return f'<?xml version="1.0"?>\n<feed xmlns:g="http://naesb.org/espi">\n{entries}</feed>'


@given(
    values=st.lists(st.integers(0, 10**6), min_size=1, max_size=12),
    seconds=st.sampled_from([300, 900, 1800, HOUR]),
    power=st.integers(-3, 3),
    prefix=st.sampled_from(["", "espi:", "ns0:"]),
    data=st.data(),
)
def test_import_reads_back_whatever_the_prefix_and_order(
    signal, values, seconds, power, prefix, data
):
    entries = point(1, "House") + point(2, "Gas", kind=1)
    entries += series(even(values, seconds), "1", flowDirection=1, powerOfTenMultiplier=power)
    entries += series(even([5] * 3), "10", flowDirection=19)
    entries += series(even([9] * 3), "gas", point=2)
    entries += series(even([8] * 3), "reactive", uom=73)
    entries += series(even([7] * 3, DAY), "daily")
    text = re.sub(r"(?<=[</])g:", prefix, feed(data.draw(st.permutations(entries))))
    found = signal(text)
    assert found.values == approx([value * 10.0**power / 1000 for value in values])
    assert (found.step_minutes, found.start.timestamp()) == (seconds / 60, MAY)


def test_export_is_offered_with_a_notice(look):
    text = feed(series(even([100] * 8, 900), "out", flowDirection=19), series(even([2000] * 2)))
    assert (look(text)["mean"], look(text, column="export")["mean"]) == (2, approx(0.4))
    assert "has import and export" in look(text)["notices"]


def test_without_links_each_type_is_that_of_the_blocks_after_it(look):
    kinds = [entry("ReadingType", tags(uom=72, flowDirection=flow)) for flow in (19, 1)]
    blocks = [block(even([value] * 2)) for value in (1000, 3000)]
    assert look(feed([kinds[0], blocks[0], kinds[1], blocks[1]]))["mean"] == 3
    with pytest.raises(InputError, match="no link joins to a ReadingType"):
        look(feed(kinds, blocks))


def test_readings_without_periods_follow_their_blocks_start(look):
    body = tags(interval=tags(start=MAY)) + tags(IntervalReading=tags(value=500)) * 3
    kind = entry("ReadingType", tags(uom=72, intervalLength=900))
    found = look(feed([kind, entry("IntervalBlock", body)]))
    assert (found["rows"], found["step_minutes"], found["mean"]) == (3, 15, 2)


def test_a_register_gives_its_differences_and_a_reset_a_gap(look):
    found = look(feed(series(even([90_000, 92_000, 94_000, 500, 2500]), accumulationBehaviour=1)))
    assert (found["rows"], found["missing"], found["mean"]) == (4, 1, 2)
    assert found["start"] == "2025-05-01T01:00:00+00:00"


def test_intervals_count_before_a_register_and_before_power(look):
    register = series(even([90_000, 99_000]), "total", accumulationBehaviour=3)
    power = series(even([5000] * 4, 900), "demand", uom=38)
    assert look(feed(register, power, series(even([1000] * 2))))["mean"] == 1
    assert look(feed(power))["mean"] == 5


def test_intervals_that_are_called_a_register_are_read_as_they_are(look):
    found = look(feed(series(even([1000, 3000] * 6), accumulationBehaviour=1)))
    assert (found["mean"], "falls so often" in found["notices"]) == (2, True)


def test_a_new_meter_with_shorter_intervals(look):
    old, new = series(even([1000] * 3)), series(even([500] * 8, 900, MAY + 2 * HOUR), "new")
    found = look(feed(old, new))
    assert (found["rows"], found["step_minutes"], found["mean"]) == (16, 15, 1.5)


def test_days_that_the_clocks_change_are_whole_steps(look):
    days = [
        (MAY, DAY, 24_000),
        (MAY + DAY, DAY - HOUR, 24_000),
        (MAY + 2 * DAY - HOUR, DAY, 24_000),
    ]
    found = look(feed(series(days)))
    assert (found["rows"], found["step_minutes"], found["mean"]) == (3, 1440, 1)


def test_lengths_taken_from_a_changing_clock_and_a_repeated_hour(look):
    hours = even([1000] * 200)
    hours[5], hours[9] = (hours[5][0], 2 * HOUR, 1000), (hours[9][0], 0, 1000)
    found = look(feed(series([*hours, hours[20], (hours[30][0], HOUR, 4000)])))
    assert (found["rows"], found["missing"], found["mean"]) == (200, 1, 1)
    assert "two values of import for one time" in found["notices"]


@pytest.mark.parametrize(
    ("summer", "keys", "zone"),
    [(HOUR, {}, "America/Denver"), (0, {}, "Etc/GMT+7"), (0, {"timezone": "UTC"}, "UTC")],
)
def test_the_sites_zone_moves_no_reading(signal, summer, keys, zone):
    local = tags(dstOffset=summer, dstStartRule="360E2000", tzOffset=-7 * HOUR)
    start = signal(feed([entry("LocalTimeParameters", local)], series(even([1, 2]))), **keys).start
    assert (str(start.tz), start.timestamp()) == (zone, MAY)


def test_one_meter_of_several_is_picked(look):
    meters = series(even([1000] * 2)), series(even([3000] * 2), "b", point=2)
    text = feed(point(1, "House"), point(2, "Barn"), *meters)
    with pytest.raises(InputError, match=r"2 meters \(House, Barn\); pick one"):
        look(text)
    assert look(text, where={"UsagePoint": "barn"})["mean"] == 3


PLAIN = feed(series(even([1, 2])))
REFUSED = {
    "has a DOCTYPE": PLAIN.replace("<feed", '<!DOCTYPE feed [<!ENTITY a "1">]><feed'),
    "is not valid XML in line": PLAIN[:-30],
    "'lots' as a value from line 6": feed(series(even([1, "lots"]))),
    "readings of 30 days, as on a bill": feed(series(even([1, 2], 30 * DAY))),
    "no readings of electricity": feed(series(even([1, 2]), uom=169, commodity=7)),
    "has no IntervalReading": feed(point(1, "House")),
    "two readings of import for one time": feed(series(even([1, 2])), series(even([3, 4]), "b")),
    "999 as the powerOfTenMultiplier": feed(series(even([1]), powerOfTenMultiplier=999)),
    "expected Unix time": feed(series(even([1], start=5))),
    "the limit is 2,000,000": feed(series([(MAY, 1, 1), (MAY + 99 * DAY, 1, 1)])),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(look, message):
    with pytest.raises(InputError, match=message):
        look(REFUSED[message])


@pytest.mark.parametrize("keys", [{"stamps": "end"}, {"decimal": ","}], ids=str)
def test_keys_that_cannot_hold_are_refused(look, keys):
    with pytest.raises(InputError, match=f"{min(keys)} is given"):
        look(PLAIN, **keys)
