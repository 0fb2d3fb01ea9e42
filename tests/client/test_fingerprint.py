"""Whether a function is still the one that an earlier run scored."""

import functools

import pytest

from gridfront.client.functions.fingerprint import fingerprint

PROGRAM = """
import functools
import numpy as np
PRICE, SIZES, TABLE, unused = 2, np.array([1.0, 2.0]), {"lead": [3]}, 1
calls, count, seen = [], 0, {"n": 0}
def part(x):
    return x * PRICE
class Plant:
    def __init__(self):
        self.rate, self.calls = 4, 0
    def cost(self, x):
        self.calls += 1
        return self.rate * x
def make(shift):
    def f(x, power=2):
        global count
        count += 1
        seen["n"] += 1
        calls.append(x)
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
