import pytest

from gridfront import sdk
from gridfront.algorithms import auto
from gridfront.sdk import Space, Task, Variable
from tests.scripted import box

ONE, TWO = ("a",), ("a", "b")
LINES = Space([Variable(f"x{j}", "integer", 0, 20, nodes=("a", str(j))) for j in range(9)])


class Choosing:
    def __init__(self, task):
        self.task, self.space = task, task.space

    def delegate(self, name):
        self.name = name


@pytest.mark.parametrize(
    ("task", "expected"),
    [
        (Task(box(2, kind=Variable.integer), TWO, 200), "exhaustive"),
        (Task(box(6), TWO, 100), "surrogate"),
        (Task(box(6), ONE, 100, seconds=3600), "surrogate"),
        (Task(box(6), TWO, 100, seconds=1), "ensemble"),
        (Task(box(6), ONE, 100, nested=True), "relay"),
        (Task(box(6), TWO, 2000), "ensemble"),
        (Task(box(6), ONE, 2000), "relay"),
        (Task(box(6), ONE, None, seconds=5), "relay"),
        (Task(box(1), ONE, 2000), "ensemble"),
        (Task(box(40), ONE, 2000), "ensemble"),
        (Task(box(40), ONE, 20_000), "relay"),
        (Task(box(101), ONE, 10**6), "ensemble"),
        (Task(Space([Variable(n, "real", 0, 1, step=0) for n in "ab"]), ONE, 2000), "ensemble"),
        (Task(box(10, kind=Variable.integer), ONE, 2000), "relay"),
        (Task(box(5, kind=Variable.integer), ONE, 2000), "ensemble"),
        (Task(box(60, 0, 1, Variable.integer), ONE, 2000), "ensemble"),
        (Task(LINES, ONE, 2000), "ensemble"),
        (Task(LINES, TWO, 100), "ensemble"),
    ],
)
def test_it_chooses_by_the_problem_and_the_budget(task, expected):
    auto.auto(search := Choosing(task), sdk.Parameters())
    assert search.name == expected
