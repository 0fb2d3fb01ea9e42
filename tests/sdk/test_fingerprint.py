"""Whether a function is still the one that an earlier run scored."""

import functools

import pytest

from gridfront.sdk.fingerprint import fingerprint

PROGRAM = """
import functools
import datetime, logging, threading, types
import numpy as np
import pandas as pd
site, day = types.SimpleNamespace(wind=11), datetime.date(2025, 1, 12)
settings, cache, load = {"x": 0, "fuel": 13}, {}, pd.Series([14, 1])
log, lock, tariff = logging.getLogger("notebook"), threading.Lock(), 15
class Unit:
    def loss(self):
        return 16
    @property
    def life(self):
        return 17
class Fuel:
    __slots__ = ("price",)
fuel = Fuel()
fuel.price = 18
PRICE, SIZES, TABLE, unused = 2, np.array([1.0, 2.0]), {"lead": [3]}, 1
calls, count, seen = [], 0, {"n": 0}
def part(x):
    return x * PRICE
class Plant(Unit):
    def __init__(self):
        self.rate, self.calls = 4, 0
    def cost(self, x):
        self.calls += 1
        return self.rate * x * self.loss() / self.life
    def set_rate(self, rate):
        self.rate = rate
def make(shift):
    def f(x, power=2):
        global count
        count += 1
        seen["n"] += 1
        calls.append(x)
        with lock:
            log.debug("at %s", x)
        settings["x"] = x
        cache[x, power] = site.wind + day.day + settings["fuel"] + load.sum() + fuel.price
        types.SimpleNamespace().tariff = tariff
        return sum(part(size) for size in SIZES) + TABLE["lead"][0] + plant.cost(x) + shift + 0.5
    return f
plant = Plant()
f = make(7)
"""


def defined(program):
    names = {"__name__": "notebook"}
    exec(program, names)
    return names["f"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 2, np", "= 3, np"),
        ("1.0, 2.0", "1.0, 2.5"),
        ("[3]", "[4]"),
        ("x * PRICE", "x / PRICE"),
        ("= 4, 0", "= 5, 0"),
        ("self.rate * x", "self.rate + x"),
        ("power=2", "power=3"),
        ("0.5", "0.6"),
        ("make(7)", "make(8)"),
        *((str(number), "20") for number in range(11, 19)),
        ("f = make", "plant.set_rate(5); f = make"),
    ],
)
def test_it_changes_with_code_and_data(old, new):
    assert fingerprint(defined(PROGRAM.replace(old, new))) != fingerprint(defined(PROGRAM))


def test_it_stays_after_calls_and_edits_elsewhere():
    function = defined(PROGRAM)
    function(1)
    assert fingerprint(function) == fingerprint(defined("\n" + PROGRAM.replace("}, 1", "}, 9")))


def test_it_has_the_arguments_of_a_partial():
    one, other = (functools.partial(defined(PROGRAM), power=power) for power in (1, 2))
    assert fingerprint(one) != fingerprint(other)
