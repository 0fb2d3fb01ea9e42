import contextlib
import json
import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridfront.client import InputError, message
from gridfront.client.study import changed
from tests import toys
from tests.gateway.calling import answer_on
from tests.processes import gridfront, until

TOY = toys.study().to_dict()
BATTERY = {
    "name": "b",
    "capacity_kwh": 9,
    "charge_max_kw": 1,
    "discharge_max_kw": 1,
    "soc_start": 1,
}
DAY = {
    "model": "dispatch",
    "objectives": ["cost"],
    "parameters": {
        "load": [1, 2],
        "grid": {"import_max_kw": 5, "buy_price": 1},
        "storage": [BATTERY],
    },
}
PROFILE = {"profile": "H0", "annual_kwh": 1}


def test_every_mistake_comes_with_its_place(caller):
    changes = {"parameters.storage.b.soc_min": 20, "parameters.load": [1, math.nan]}
    changes |= {"search.secs": 1, "choose.rule": "fuzy", "parameters.grid.import_max_kw": None}
    faults = caller.post("/v1/solve", changed(DAY, changes)).faults
    assert "20% is 0.2" in faults.pop("parameters.storage.b.soc_min")
    places = ["choose.rule", "parameters.grid.import_max_kw", "parameters.load", "search.secs"]
    assert sorted(place.partition("[")[0] for place in faults) == places
    faults = caller.post("/v1/solve?seconds=nan&frnot=1", DAY).faults
    assert faults.keys() == {"query.seconds", "query.frnot"}


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        (b"", "the body", "not valid JSON in line 1, column 1"),
        (b'{\n"model": }', "the body", "line 2, column 10"),
        (b'{"model": "\xe9"}', "the body", "not UTF-8"),
        (b"[1]", "the body", "is a list of 1"),
        (b"[" * 15_000, "the body", "nested"),
        (b'{"a": 1%s}' % (b"0" * 5000), "the body", "digits"),
        (b'{"search": {"seed": 1, "seed": 2}}', "search", "'seed' twice"),
        (b'{"model": "\\ud800"}', "model", "surrogate"),
        (b'{"time": {"\\ud800": 1}}', "time", "surrogate"),
        (b'{"%s": 1}' % (b"k" * 201), "the body", "at most 200 characters"),
        (b'{"a": %s}' % (b'{"a":' * 99 + b"1" + b"}" * 99), ".".join("a" * 26), "nested"),
        (json.dumps({"objectives": [0] * 1001}), "objectives", "the limit is 1,000"),
        (json.dumps(TOY | {f"k{n}": 1 for n in range(150)}), "", "and 50 more"),
    ],
    ids=range(13),
)
def test_a_body_that_is_no_study(caller, body, place, words):
    assert words in caller.post("/v1/solve", body).faults[place]


ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.text(max_size=3)
    | st.sampled_from([0, -1, 2**70, 10**400]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(
            st.sampled_from(["name", "day", "file", "max", "monthly", "sample", ""]), inner
        )
    ),
    max_leaves=4,
)
PLACES = [*message.KEYS, "time.steps", "time.start", "time.timezone", "time.years", "limits.cost"]
PLACES += ["search.seed", "search.seconds", "search.options", "search.options.x", "choose.x"]
PLACES += [
    f"parameters.{key}" for key in ("load", "tariff", "weather", "storage", "storage.b.name")
]


@settings(max_examples=30)
@given(st.sampled_from(PLACES), ANYTHING)
def test_no_value_makes_the_server_fail(caller, place, value):
    answer = caller.post("/v1/solve", changed(DAY, {place: value}))
    assert answer.status in (200, 400), answer.body


@pytest.fixture
def with_files(tmp_path):
    """Each way to name a file, by the place of its fault."""
    (path := tmp_path / "private.csv").write_text("load\n" + "7\n" * 24, "utf-8")
    source = {"file": str(path)}
    parameters = {
        "load": source,
        "critical_load": {"file": [str(path), str(path)]},
        "reserve_kw": {"day": source},
        "renewables": [{"name": "pv", "available": source}],
        "generators": source,
        "deep": [[{"weather": source}]],
        "grid": {"tariff": source, "more.tariff": source | {"column": "load"}},
    }
    places = ["load", "critical_load", "reserve_kw.day", "renewables.pv.available", "generators"]
    places += ["deep[0][0].weather", "grid.tariff", "grid.more.tariff"]
    return DAY | {"parameters": parameters}, {f"parameters.{place}.file" for place in places}


@pytest.mark.parametrize("route", ["/v1/solve", "/v1/runs"])
def test_a_file_is_refused_wherever_it_stands(caller, with_files, route):
    keys, places = with_files
    faults = caller.post(route, keys).faults
    assert {place for place, words in faults.items() if "reads no file" in words} == places


def test_a_refused_file_is_not_opened(with_files, tmp_path):
    opened = []
    watching = [True]
    sys.addaudithook(
        lambda event, what: watching and event == "open" and opened.append(str(what[0]))
    )
    try:
        for folder, is_opened in ((None, False), (tmp_path, True)):
            with pytest.raises(InputError):
                message.build(with_files[0], folder)
            assert any("private" in path for path in opened) == is_opened
    finally:
        watching.clear()  # a hook cannot be removed


@pytest.mark.parametrize(
    ("time", "parameters", "words"),
    [
        ({"steps": 2_000_000, "step_minutes": 10_080}, {"load": PROFILE}, "past the 100 years"),
        ({"durations_minutes": [10_080] * 6000}, {"load": PROFILE}, "past the 100 years"),
        ({}, {f"k{n}": PROFILE for n in range(101)}, "past the 100 years"),
        ({"years": 100}, {f"k{n}": [0] * 8760 for n in range(6)}, "the limit is 5,000,000"),
    ],
)
def test_a_small_body_cannot_ask_for_vast_series(caller, time, parameters, words):
    faults = caller.post("/v1/solve", TOY | {"time": time, "parameters": parameters}).faults
    assert words in str(faults)


@pytest.mark.parametrize("framing", ["Content-Length", "Transfer-Encoding"])
def test_a_body_past_the_limit_is_refused_before_it_ends(caller, framing):
    with contextlib.closing(caller.connect()) as connection:
        connection.putrequest("POST", "/v1/solve")
        connection.putheader("Content-Type", "application/json")
        connection.putheader(framing, 5 * 2**20 + 1 if framing == "Content-Length" else "chunked")
        connection.endheaders()
        if framing == "Transfer-Encoding":
            connection.send(b"100001\r\n%s\r\n" % (b" " * (2**20 + 1)) * 5)
        status, headers, body = answer_on(connection)
    assert (status, headers["Connection"], "5 MiB" in body["message"]) == (413, "close", True)


def test_the_limits_on_a_body_that_is_sent_whole(caller):
    padded = json.dumps(TOY).encode().ljust(5 * 2**20)
    assert caller.post("/v1/solve", iter([padded[:9], padded[9:]])).status == 200
    for body, words in (
        (padded * 3, "5 MiB"),
        (b"[%s0]" % (b"0," * 1_000_001), "1,000,001 values"),
        (b"[%s0]" % (b"[]," * 20_000), "20,001 keys"),
    ):
        status, _, refusal = caller.post("/v1/solve", body)
        assert (status, words in refusal["message"]) == (413, True)


def test_a_server_that_is_full_says_so_and_recovers(caller):
    with contextlib.ExitStack() as stack:
        for _ in range(64):
            stack.enter_context(caller.sending("POST", "/v1/solve", None, {"Content-Length": "9"}))
        full = until(lambda: (answer := caller.post("/v1/solve", {})).status == 429 and answer)
        assert (full.headers["Retry-After"], caller.get("/health").status) == ("1", 200)
    until(lambda: caller.post("/v1/solve", TOY).status == 200)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Type": "text/plain; application/json"}, 415),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
        ({"Content-Encoding": "gzip"}, 415),
        ({"Origin": "null"}, 403),
        ({"Host": "page.example:8080"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Host": "localhost:1", "Content-Type": "Application/JSON; charset=utf-8"}, 200),
        ({"Host": "[::1]"}, 200),
    ],
)
def test_a_web_page_cannot_drive_it(caller, headers, status):
    answer = caller.post("/v1/solve", TOY, headers)
    assert (answer.status, answer.headers["Access-Control-Allow-Origin"]) == (status, None)
    assert caller.post("/v1/runs/any/cancel", None, headers).status == (
        403 if status == 403 else 404
    )


def test_other_routes_and_methods(caller):
    assert caller.post("/v1/solve/", TOY).body["code"] == "NOT_FOUND"
    status, headers, _ = caller.call("OPTIONS", "/v1/runs/any")
    assert (status, headers["Allow"]) == (405, "DELETE, GET, HEAD")


def test_a_callers_text_stays_text(served, caller):
    caller.post("/v1/solve", TOY | {"x\nFORGED \x1b[2J": 1})
    assert caller.get("/v1/runs/x%0D%0AFORGED:%20y").headers["FORGED"] is None
    log = served.log.read_text("utf-8")
    assert (log.count("FORGED"), "\nFORGED" in log, "\x1b" in log) == (2, False, False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--http", "0.0.0.0:0"], "is not loopback"),
        (["--http", "8080"], "expected HOST:PORT"),
        (["evaluator", "--http", "127.0.0.1:0"], "is for an optimizer"),
    ],
)
def test_where_it_will_not_listen(arguments, words):
    done = gridfront("serve", *arguments)
    assert (done.returncode, words in " ".join(done.stderr.split())) == (2, True)


def test_only_a_server_that_listens_loads_the_gateway():
    code = "import sys, gridfront.cli.serving; sys.exit('gridfront.client.gateway' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
