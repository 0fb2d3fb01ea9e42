import json
import re
import shlex
import shutil
import subprocess
import tomllib

import jsonschema
import openapi_spec_validator
import pytest
from pytest import approx

from gridfront.client import Study
from tests import toys
from tests.processes import ROOT, metric, until

EXAMPLES = {
    path.stem: tomllib.loads(path.read_text("utf-8"))
    for path in (ROOT / "client/gridfront/cli/examples").glob("*.toml")
}
TOY, ENDLESS = toys.study().to_dict(), toys.endless().to_dict()


def is_part(part, whole):
    if isinstance(part, dict):
        return all(is_part(value, whole[key]) for key, value in part.items())
    return whole == approx(part, abs=1e-5)


def ended(caller, path):
    return until(lambda: (run := caller.get(path).body)["stopped_by"] and run)


@pytest.mark.skipif(not shutil.which("curl"), reason="it needs curl")
def test_the_docs_command_gives_the_docs_answer(served, caller):
    page = (ROOT / "docs/integration.md").read_text("utf-8")
    command, answer = re.findall(r"^```\w+\n(.*?)^```", page, re.S | re.M)[:2]
    words = shlex.split(command.removeprefix("$ ").replace("http://127.0.0.1:8080", served.url))
    # On a new install, this lazy server compiles its kernels at the first call.
    assert caller.post("/v1/solve", words[-1]).status == 200
    done = subprocess.run([*words, "--noproxy", "*"], capture_output=True, check=True)
    assert is_part(json.loads(answer), json.loads(done.stdout)), done.stdout


@pytest.mark.parametrize("name", ["toy", "day-ahead"])
def test_it_answers_as_the_python_client_does(caller, client, name):
    keys = TOY if name == "toy" else EXAMPLES[name] | {"objectives": ["cost"]}
    result = client.solve(Study(**keys))
    brief, whole = (caller.post(f"/v1/solve{query}", keys).body for query in ("", "?front=true"))
    assert whole.keys() - brief.keys() == {"front", "chosen_row"}
    assert whole["front"] == result.front.to_dict("list")
    assert whole["chosen_row"] == result.chosen.name
    table = next(iter(result.tables))
    for answer in (brief, whole):
        assert answer["metrics"] == {own.name: result.chosen[own.name] for own in result.metrics}
        assert answer["tables"][table] == result.tables[table].reset_index(drop=True).to_dict(
            "list"
        )
        assert (answer["state"], answer["gap"]) == ("done", result.gap)
        assert answer["notices"] == list(result.notices)


def test_built_in_sources_give_the_series_of_a_study_file(caller, client):
    series = {"a": {"sample": "greensboro"}, "power": {"profile": "G0", "annual_kwh": 1e5}}
    time = {"start": "2025-06-01T00:00", "steps": 24, "step_minutes": 60}
    keys = {"model": "echo", "objectives": ["x_again"], "parameters": series, "time": time}
    found = caller.post("/v1/solve", keys).body["tables"]["series"]
    expected = toys.echo(client, time, **series)[0]
    assert [found[name] for name in series] == [expected[name].tolist() for name in series]


def test_no_plan_comes_with_its_reason(caller):
    site = {"load": [10], "generators": [{"name": "diesel", "max_kw": 5}]}
    keys = {"model": "dispatch", "objectives": ["cost"], "parameters": site}
    status, _, run = caller.post("/v1/solve", keys)
    assert (status, run["state"], "5 kW" in run["reason"]) == (200, "infeasible", True)
    assert (run["metrics"], run["gap"], run["tables"]) == ({}, None, {})
    assert any("60" in notice for notice in run["notices"])  # the step that was assumed
    run = caller.post("/v1/solve", TOY | {"search": {"algorithm": "crash"}}).body
    assert (run["state"], "out of ideas" in run["reason"]) == ("failed", True)


def test_what_is_not_finite_is_null(caller):
    rolling = {"search": {"algorithm": "random", "evaluations": 20}, "rolling": {"window_steps": 1}}
    site = {"load": [1, 2], "grid": {"import_max_kw": 5, "buy_price": 1}}
    site["generators"] = [{"name": "diesel", "max_kw": 5}]
    keys = {"model": "dispatch", "objectives": ["cost"], "parameters": site} | rolling
    assert caller.post("/v1/solve", keys).body["tables"]["windows"]["gap"] == [None, None]


@pytest.mark.parametrize(("query", "search"), [("?seconds=0.2", {}), ("", {"seconds": 0.1})])
def test_an_endless_search_ends_by_either_deadline(caller, query, search):
    run = caller.post(f"/v1/solve{query}", ENDLESS | {"search": ENDLESS["search"] | search}).body
    assert (run["state"], run["stopped_by"]) == ("done", "seconds")


@pytest.mark.parametrize(
    "keys", [ENDLESS, TOY | {"model": "long", "parameters": {"load_seconds": 1e4}}]
)
def test_hanging_up_ends_the_work(served, caller, keys):
    def solves():
        return metric(served.metrics, 'gridfront_call_seconds_count{method="Solve"}')

    before = solves()
    with caller.sending("POST", "/v1/solve", keys):
        assert caller.get("/health").body == {"status": "SERVING"}
        assert solves() == before
    until(lambda: solves() == before + 1)


def test_a_run_is_started_read_cancelled_and_deleted(caller):
    status, headers, run = caller.post("/v1/runs?request_id=once", ENDLESS)
    path = headers["Location"]
    assert (status, path) == (202, f"/v1/runs/{run['run_id']}")
    assert caller.post("/v1/runs?request_id=once", ENDLESS).body["run_id"] == run["run_id"]
    assert caller.post("/v1/runs?request_id=once", TOY).status == 409
    until(lambda: caller.get(path).body["progress"] > 0)
    assert caller.call("DELETE", path).status == 409
    assert caller.post(f"{path}/cancel").status == 200
    run = ended(caller, path)
    assert (run["state"], "front" in run, "parts" in run["tables"]) == ("cancelled", False, True)
    whole = caller.get(f"{path}?front=true").body
    assert whole["front"]["cost"][whole["chosen_row"]] == run["metrics"]["cost"]
    assert [caller.call("DELETE", path).status, caller.get(path).status] == [204, 404]


def test_the_description_is_valid_and_true(caller):
    description = caller.get("/openapi.json").body
    openapi_spec_validator.validate(description)

    def fits(value, part):
        schema = part["content"]["application/json"]["schema"] | description
        return jsonschema.Draft202012Validator(schema).is_valid(value)

    paths = description["paths"]
    body = paths["/v1/solve"]["post"]["requestBody"]
    assert [name for name, keys in EXAMPLES.items() if not fits(keys, body)] == []
    assert not fits(EXAMPLES["day-ahead"] | {"parameters": {"load": 1, "gird": {}}}, body)
    run = caller.post("/v1/runs", TOY).body["run_id"]
    for path, methods in paths.items():
        for method, operation in methods.items():
            for keys in (TOY, {}) if "requestBody" in operation else (None,):
                query = "?front=true" * ("front" in str(operation.get("parameters")))
                answer = caller.call(method.upper(), path.format(run_id=run) + query, keys)
                assert answer.status != 405
                part = (
                    operation["responses"].get(str(answer.status))
                    or operation["responses"]["default"]
                )
                assert fits(answer.body, part) if answer.body else "content" not in part


def test_a_front_has_a_variables_names(caller):
    keys = {"model": "cells", "objectives": ["cost", "gain"], "parameters": {"cells": ["1", "NA"]}}
    assert caller.call("POST", "/v1/solve?front=true", keys).body["front"]["cell"] == ["1", "NA"]
