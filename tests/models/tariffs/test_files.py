"""A rate's way from its file, through the client and a service, to a bill."""

import json
from typing import Annotated

import numpy as np
import pytest
from pytest import approx

from gridfront import sdk
from gridfront.client import Client, InputError, Study, load_result, save_result
from gridfront.inputs.inspection import inspect
from gridfront.models.tariffs.keys import Billing
from gridfront.models.tariffs.rate import lay
from tests.models.tariffs.rates import TIME_OF_USE, periods

RATE = TIME_OF_USE | {"name": "Caf\xe9", "utility": "Town", "revisions": list(range(48))}
TEXT = json.dumps(RATE, indent=1, ensure_ascii=False)
# 2018 has 261 weekdays.
BILL = 876 + 261 * 5 * 0.2


class Keys(sdk.Parameters):
    grid: Billing | None = None
    tariff: Annotated[sdk.Floats, sdk.Series("")] | None = None


class Kilowatt(sdk.Problem):
    """The bill for 1 kW, or the sum of a series that happens to be called `tariff`."""

    space = sdk.Space([sdk.Variable.real("x", 0, 0)])
    metrics = (sdk.Metric("bill"),)

    def __init__(self, keys, time):
        parts = lay(keys.grid, time).bill(np.ones(time.steps)) if keys.grid else keys.tariff
        self.bill = parts.sum()

    def evaluate(self, designs):
        return sdk.Scores(designs + self.bill)


class Plugin:
    @sdk.hookimpl
    def gridfront_models(self):
        return [sdk.Model("kilowatt", Kilowatt, Keys, default_hours=8760)]


@pytest.fixture(scope="module")
def run():
    with Client(plugins=[Plugin()]) as client:
        yield client.run


def study(**parameters):
    keys = {"time": {"start": "2018-01-01"}, "search": {"evaluations": 1}}
    return Study(model="kilowatt", objectives=["bill"], parameters=parameters, **keys)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8-sig"),
        (TEXT.replace("\n", "\r\n"), "utf-16"),
        (f'{{"items": [{TEXT}]}}', "cp1252"),
        (f"[{TEXT}]".replace("Town", "\\ud83d"), "utf-8"),
    ],
    ids=["bom", "utf-16", "api", "download"],
)
def test_a_file_is_read_as_it_was_saved(run, here, text, encoding):
    (here / "rate.txt").write_bytes(text.encode(encoding))
    assert run(study(grid={"tariff": {"file": "rate.txt"}})).chosen["bill"] == approx(BILL)
    found = inspect({"file": "rate.txt"})
    assert (found["format"], found["name"], found["energy_periods"]) == ("URDB rate", "Caf\xe9", 2)


@pytest.mark.parametrize(
    "tariff", [{"file": "rate.json"}, RATE, periods(hours="16-21", days="mon-fri")]
)
def test_a_saved_study_runs_again(run, here, tariff):
    (here / "rate.json").write_text(TEXT, "utf-8")
    save_result(run(study(grid={"tariff": tariff})), "out")
    assert run(Study(**load_result("out").study)).chosen["bill"] == approx(BILL)


def test_the_lists_of_a_rate_have_no_say_in_the_axis(here):
    (here / "day.csv").write_text("x\n" + "1\n" * 24, "utf-8")
    own = {"sell_price": {"file": "day.csv"}}
    plain, rated = (study(grid=own | keys) for keys in ({"buy_price": 1}, {"tariff": RATE}))
    assert rated.notices == plain.notices
    assert rated._message.problem.time == plain._message.problem.time


@pytest.mark.parametrize("text", ["x\n1\n2\n", '[{"x": 1}, {"x": 2}]'])
def test_another_model_may_have_a_series_of_that_name(run, here, text):
    (here / "f.json").write_text(text, "utf-8")
    assert run(study(tariff={"file": "f.json"})).chosen["bill"] == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "tariff.file 'rate.json' does not exist"),
        ("", "'rate.json' is empty"),
        ("<!DOCTYPE html><p>Rate</p>", "is a web page"),
        (f"// mine\n{TEXT}", "is not JSON: it begins '// mine'"),
        (TEXT[:300], "where it ends too early"),
        (TEXT.replace("0.25", "0,25"), "is not valid JSON in line 10"),
        (TEXT.replace('"rate": 0.1', '"rate": 0.1, "rate": 1'), "has the key 'rate' twice"),
        (TEXT + " " * 2**20, "larger than the limit of 1 MiB"),
        (TEXT.replace('"Town"', "[" * 50 + "]" * 50), "is nested more than 10 deep"),
        (TEXT.replace("0.25", "9" * 5000), "energyratestructure[1][0].rate is inf"),
        ('{"items": [{"label": "a", "name": "b", "eiaid": 8}]}', "detail=full"),
        ('{"items": []}', "tariff.items has 0 rates"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused(run, here, text, words):
    if text is not None:
        (here / "rate.json").write_text(text, "utf-8")
    with pytest.raises(InputError) as caught:
        run(study(grid={"tariff": {"file": "rate.json"}}))
    assert words in str(caught.value)


def test_a_rate_is_no_series_and_takes_no_series_keys(here):
    (here / "rate.json").write_text(TEXT, "utf-8")
    with pytest.raises(
        InputError, match=r"buy_price\.file 'rate\.json' is a URDB rate and no series"
    ):
        study(grid={"buy_price": {"file": "rate.json"}})
    with pytest.raises(InputError, match=r"tariff\.scale is given beside a rate's file"):
        study(grid={"tariff": {"file": "rate.json", "scale": 2}})
