"""One profile at many scales, from the study to the store and the folder."""

import contextlib
import dataclasses
import json
import shutil
import sqlite3
from typing import Annotated

import numpy as np
import pandas as pd
import pytest

from gridfront.client import Client, InputError, Study, load_result, save_result
from gridfront.client.frames import frames
from gridfront.sdk import (
    Explanation,
    Floats,
    Metric,
    Model,
    Parameters,
    Problem,
    Scores,
    Series,
    Space,
    Table,
    Variable,
    hookimpl,
)
from gridfront.v1 import evaluator_pb2, optimizer_pb2
from gridfront.wire.messages import tables

KINDS, COUNT = ("H0", "G0", "L0"), 60
SOURCES = [{"profile": KINDS[i % 3], "annual_kwh": 100 + 7.3 * i} for i in range(COUNT)]
SOURCES[0]["scale"], SOURCES[1]["scale"], SOURCES[9]["scale"] = 0, -0.3, 1.7


class Loads(Parameters):
    loads: list[Annotated[Floats, Series("kW")]]


class Echo(Problem):
    space, metrics = Space([Variable.real("x", 0, 1)]), (Metric("cost"),)

    def __init__(self, parameters, time):
        self.columns = {f"=c{i}": load for i, load in enumerate(parameters.loads)}

    def evaluate(self, designs):
        return Scores(designs)

    def explain(self, design):
        units = dict.fromkeys(self.columns, "kW")
        return Explanation([Table("profiles", self.columns, units, stepwise=True)])


class Plugin:
    @hookimpl
    def gridfront_models(self):
        return [Model("echo", Echo, Loads)]


def study(loads):
    time = {"start": "2025-01-01T00:00", "timezone": "Europe/Berlin", "steps": 4400}
    search = {"algorithm": "random", "evaluations": 4, "seed": 1}
    keys = {"model": "echo", "objectives": ["cost"], "search": search}
    return Study(**keys, time=time | {"step_minutes": 60}, parameters={"loads": loads})


@pytest.fixture(scope="module")
def own():
    with Client(plugins=[Plugin()]) as client:
        yield client


@pytest.fixture(scope="module")
def result(own):
    return own.run(study(SOURCES))


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    """With a column that is no product to the last bit, and a table that is small."""
    table = result.tables["profiles"].copy()
    table["=c8"] = table["=c8"] / 3 * 7
    changed = dataclasses.replace(result, tables=result.tables | {"profiles": table})
    save_result(changed, folder := tmp_path_factory.mktemp("saved"))
    return table, folder


def test_a_profile_among_many_is_what_it_is_alone(own, result):
    for i in (0, 1, 2, 3, 4, 9, 59):
        alone = own.explain(study([SOURCES[i]]), {"x": 0}).tables["profiles"]["=c0"]
        np.testing.assert_allclose(result.tables["profiles"][f"=c{i}"], alone, rtol=1e-10)


def test_the_study_travels_with_each_profile_once():
    assert study(SOURCES)._message.ByteSize() < 5 * 4400 * 8


def test_a_folder_holds_each_profile_once_and_reads_back_to_the_bit(result, tmp_path):
    save_result(result, tmp_path)
    files = {path.name for path in tmp_path.glob("profiles*")}
    assert files == {"profiles.distinct.csv", "profiles.factors.csv"}
    assert json.loads((tmp_path / "result.json").read_bytes())["format"] == 2
    table, back = result.tables["profiles"], load_result(tmp_path).tables["profiles"]
    pd.testing.assert_frame_equal(back, table, check_exact=True)
    assert back.attrs == table.attrs


def test_the_two_csv_files_are_enough_for_any_reader(saved):
    table, folder = saved
    distinct = pd.read_csv(folder / "profiles.distinct.csv")
    factors = pd.read_csv(folder / "profiles.factors.csv")
    assert list(distinct) == ["start", "end", "'=c0", "'=c1", "'=c2", "'=c3"]
    assert len(factors) == COUNT - 4
    for column, of, factor in factors.itertuples(index=False):
        np.testing.assert_allclose(distinct[of] * factor, table[column[1:]], rtol=1e-12)


def test_rounding_is_kept_too(saved):
    table, folder = saved
    assert (folder / "profiles.rounding.gz").stat().st_size < 4400
    pd.testing.assert_frame_equal(load_result(folder).tables["profiles"], table, check_exact=True)


@pytest.mark.parametrize("form", ["day", "array", "series"])
def test_other_sources_are_stored_once_as_well(own, tmp_path, form):
    shape = np.random.default_rng(0).gamma(2, size=4 * 4400)
    times = pd.date_range("2025", periods=len(shape), freq="15min", tz="Europe/Berlin")
    forms = {
        "day": lambda scale: {"day": shape[:24].tolist(), "daily_kwh": scale},
        "array": lambda scale: shape[:4400] * scale,
        "series": lambda scale: pd.Series(shape * scale, times, name="load_kw"),
    }
    found = own.run(study([forms[form](scale) for scale in np.linspace(1, 9, COUNT)]))
    save_result(found, tmp_path)
    assert pd.read_csv(tmp_path / "profiles.distinct.csv").shape == (4400, 3)
    assert load_result(tmp_path).tables["profiles"].equals(found.tables["profiles"])


def test_lists_are_sent_and_saved_once_and_stay_what_they_were(own, tmp_path):
    shape = np.random.default_rng(0).gamma(2, size=4400)
    loads = [[0, *(shape[1:] * scale).tolist()] for scale in np.linspace(1, 9, COUNT)]
    given = study([*loads, 5])
    assert given._message.ByteSize() < COUNT * 4400 * 2
    found = own.run(given)
    assert found.tables["profiles"].iloc[:, 2:-1].T.to_numpy().tolist() == loads
    assert not any("unit" in notice for notice in found.notices)
    save_result(found, tmp_path)
    assert (tmp_path / "result.json").stat().st_size < 100_000
    assert load_result(tmp_path).study == found.study
    assert found.study["parameters"]["loads"] == [*loads, 5]
    save_result(own.run(study([1])), tmp_path)
    assert not list(tmp_path.glob("study*"))


@pytest.mark.parametrize(("bad", "words"), [(np.nan, "a finite number"), (True, "a number")])
def test_a_mistake_in_one_of_many_lists_keeps_its_place(own, bad, words):
    loads = [[float(scale)] * 4400 for scale in range(COUNT)]
    loads[7][9] = bad
    with pytest.raises(InputError, match=rf"loads\[7\]\[9\] is .*; expected {words}"):
        own.check(study(loads))


def test_a_small_result_replaces_it_and_has_the_first_format(own, saved, tmp_path):
    shutil.copytree(saved[1], tmp_path, dirs_exist_ok=True)
    save_result(own.run(study(SOURCES[:5])), tmp_path)
    assert [path.name for path in tmp_path.glob("profiles*")] == ["profiles.csv"]
    assert json.loads((tmp_path / "result.json").read_bytes())["format"] == 1


@pytest.mark.parametrize(
    ("file", "damage", "words"),
    [
        ("factors.csv", None, "No such file.*factors.csv"),
        ("factors.csv", lambda data: b"", "factors.csv is no longer"),
        ("factors.csv", lambda data: data[:200], "factors.csv no longer has the rows"),
        ("factors.csv", lambda data: data.replace(b"=c5,", b"=c6,"), "no longer names the columns"),
        ("factors.csv", lambda data: data.replace(b",'=c1,", b",end,"), "line 2, names 'end'"),
        ("factors.csv", lambda data: data.rpartition(b",")[0] + b",", "57, has no finite factor"),
        ("factors.csv", lambda data: data.rstrip() + b"x", "factors.csv is no longer"),
        ("distinct.csv", lambda data: data[:9000], "distinct.csv no longer has the rows"),
        ("rounding.gz", None, "No such file.*rounding.gz"),
        ("rounding.gz", lambda data: data[:-3], "rounding.gz is no longer"),
        ("rounding.gz", lambda data: data[:99] + b"??" + data[101:], "rounding.gz is no longer"),
    ],
)
def test_damage_is_named(saved, tmp_path, file, damage, words):
    shutil.copytree(saved[1], tmp_path, dirs_exist_ok=True)
    path = tmp_path / f"profiles.{file}"
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    with pytest.raises(InputError, match=words):
        load_result(tmp_path)


def test_callers_that_do_not_ask_for_multiples_get_whole_tables(own, result):
    pb, optimizer = optimizer_pb2, own._services.optimizer
    start = pb.StartRunRequest(study=study(SOURCES)._message, request_id="again")
    own.wait(run_id := optimizer.StartRun(start).run_id)
    explain = evaluator_pb2.ExplainRequest(problem_id=result.problem_id, design=[0])
    answers = [
        optimizer.StartRun(start).result,
        optimizer.GetRun(pb.GetRunRequest(run_id=run_id)).result,
        list(optimizer.WatchRun(pb.WatchRunRequest(run_id=run_id)))[-1].result,
        optimizer.Solve(pb.SolveRequest(study=start.study, without_front=True)).result,
        own._services.evaluator.Explain(explain),
    ]
    for answer in answers:
        assert not tables.has_multiples(answer.tables)
        assert frames(answer.tables)["profiles"].equals(result.tables["profiles"])
    asked = optimizer.GetRun(pb.GetRunRequest(run_id=run_id, with_multiples=True)).result
    assert asked.ByteSize() < answers[0].ByteSize() / 4


@pytest.mark.parametrize(
    ("loads", "version"),
    [(SOURCES[:5], 1), (SOURCES, 2), ([{"day": [1] * 24, "scale": i} for i in range(COUNT)], 2)],
)
def test_a_store_gets_the_new_version_only_with_its_first_multiple(tmp_path, loads, version):
    with Client(plugins=[Plugin()], store=(path := tmp_path / "runs.db")) as client:
        found = client.wait(run_id := client.start(study(loads)))
    with Client(store=path) as client:
        assert client.wait(run_id).tables["profiles"].equals(found.tables["profiles"])
    with contextlib.closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (version,)
    assert path.stat().st_size < 1_500_000
