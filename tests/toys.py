"""A plugin whose answers are known, and which misbehaves on request."""

import time
from typing import Annotated

import numpy as np

from gridfront import sdk
from gridfront.client import Study

SLOW_EVALUATIONS = 3000


class ToyParameters(sdk.Parameters):
    nan_above: float = 99
    raise_above: float = 99
    least_x: float = 0
    repairs: bool = False
    sleep: float = 0


class Toy(sdk.Problem):
    """Its front has size = 1 and y = 0, for each x from 0 to 10."""

    metrics = (sdk.Metric("cost"), sdk.Metric("gain", sense="max"), sdk.Metric("share", "fraction"))

    def __init__(self, parameters, axis):
        self.given = parameters
        x, y = sdk.Variable.integer("x", 0, 10), sdk.Variable.integer("y", -3, 3)
        self.space = sdk.Space([x, y, sdk.Variable.listed("size", [16, 1, 2.5])])

    def evaluate(self, designs):
        x, y, size = designs.T
        time.sleep(self.given.sleep)
        if (x > self.given.raise_above).any():
            raise ZeroDivisionError("x is too large")
        cost = np.where(x > self.given.nan_above, np.nan, x**2 + y**2 + size)
        return sdk.Scores(np.column_stack([cost, x, x / 10]), self.given.least_x - x)

    def repair(self, designs):
        if self.given.repairs:
            designs[:, 0] = np.maximum(designs[:, 0], self.given.least_x)
        return designs

    def explain(self, design):
        table = sdk.Table("parts", {"=name": ["=1+1", "'a", "b"], "value": design})
        short = self.given.least_x - design[0]
        return sdk.Explanation([table], violations=[f"x is {short:g} too small"] * (int(short) > 0))


class EchoParameters(sdk.Parameters):
    a: Annotated[sdk.Floats, sdk.Series("", column="ghi")]
    b: Annotated[sdk.Floats, sdk.Series("")] | None = None
    power: Annotated[sdk.Floats, sdk.Series("kW")] | None = None


class Echo(sdk.Problem):
    """Gives its series back, as they arrive."""

    space = sdk.Space([sdk.Variable.real("x", 0, 0)])
    metrics = (sdk.Metric("x_again"),)

    def __init__(self, parameters, axis):
        self.series = {name: values for name, values in parameters if values is not None}

    def evaluate(self, designs):
        return sdk.Scores(designs)

    def explain(self, design):
        return sdk.Explanation([sdk.Table("series", self.series, stepwise=True)])


class SlowParameters(sdk.Parameters):
    row_seconds: float
    busy: bool = False


class Slow(sdk.Problem):
    """Its front shows every step of the search, and each row takes its time."""

    space = sdk.Space([sdk.Variable.real(f"x{j}", 0, 1) for j in range(5)])
    metrics = (sdk.Metric("f"), sdk.Metric("g"))

    def __init__(self, parameters, axis):
        self.given = parameters

    def evaluate(self, designs):
        seconds = self.given.row_seconds * len(designs)
        end = time.thread_time() + seconds * self.given.busy
        time.sleep(seconds * (not self.given.busy))
        while time.thread_time() < end:
            pass
        values = np.column_stack([(designs**2).sum(axis=1), ((1 - designs) ** 2).sum(axis=1)])
        values[designs[:, 0] > 0.9] = np.nan
        return sdk.Scores(values)

    def repair(self, designs):
        designs[designs[:, 1] > 0.99, 1] = 0.99
        return designs


class LongParameters(sdk.Parameters):
    load_seconds: float = 0
    verify_seconds: float = 0
    explain_seconds: float = 0
    quick_from_x: float = 99


class Long(Toy):
    """All but its search takes as long as it is told, with checkpoints."""

    verifies_front = True

    def __init__(self, parameters, axis):
        super().__init__(ToyParameters(), axis)
        self.long = parameters
        work(parameters.load_seconds)

    def verify(self, design, may_repair):
        work(self.long.verify_seconds * (design[0] < self.long.quick_from_x))
        return super().verify(design, may_repair)

    def explain(self, design):
        work(self.long.explain_seconds)
        return super().explain(design)


CELLS = ("lithium", "lead", "1", "NA", "=1+1", "<b>", "[red]", "'q", "nan", 'a,"b"')


class CellParameters(sdk.Parameters):
    cells: list[str] = list(CELLS)
    most: int = 2


class Cells(sdk.Problem):
    """Its front has each of the cells, with a count of 1."""

    metrics = (sdk.Metric("cost"), sdk.Metric("gain", sense="max"))

    def __init__(self, parameters, axis):
        cell = sdk.Variable.named("cell", parameters.cells)
        self.space = sdk.Space([cell, sdk.Variable.integer("count", 1, parameters.most)])
        self.worth = np.array([1.0 + CELLS.index(name) for name in cell.labels])

    def evaluate(self, designs):
        worth = self.worth[designs[:, 0].astype(int)]
        return sdk.Scores(np.column_stack([worth * designs[:, 1], worth]))


def work(seconds):
    for step in range(steps := round(seconds * 100)):
        sdk.checkpoint(step / steps)
        time.sleep(0.01)


def crash(search, options):
    search.evaluate(search.initial(20))
    raise SystemExit("out of ideas")


@sdk.hookimpl
def gridfront_models():
    return [
        sdk.Model("toy", Toy, ToyParameters),
        sdk.Model("echo", Echo, EchoParameters, unequal_steps=True),
        sdk.Model("slow", Slow, SlowParameters),
        sdk.Model("cells", Cells, CellParameters),
        sdk.Model("long", Long, LongParameters),
    ]


@sdk.hookimpl
def gridfront_algorithms():
    return [sdk.Algorithm("crash", crash)]


def study(**keys):
    search = {"algorithm": "random", "evaluations": 2000, "seed": 1} | keys.pop("search", {})
    return Study(**{"model": "toy", "objectives": ["cost", "gain"], "search": search} | keys)


def endless(**keys):
    return study(search={"evaluations": 10**9}, parameters={"sleep": 0.002}, **keys)


def slow(row_seconds=0.001):
    search = {"algorithm": "nsga2", "evaluations": SLOW_EVALUATIONS}
    keys = {"objectives": ["f", "g"], "parameters": {"row_seconds": row_seconds}}
    return study(model="slow", search=search, **keys)


def echo(client, time=None, folder=".", **series):
    """The series on the study's axis, and the notices."""
    made = Study(model="echo", objectives=["x_again"], parameters=series, time=time, folder=folder)
    evaluation = client.explain(made, {})
    return evaluation.tables["series"], " ".join(evaluation.notices)
