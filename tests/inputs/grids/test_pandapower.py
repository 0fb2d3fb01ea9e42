import json
import math
import pickle
import sqlite3
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridfront.client.gateway.body import study_keys
from gridfront.client.study import with_sources
from gridfront.inputs import inspection
from gridfront.inputs.grids import tables
from gridfront.inputs.resolve import resolve
from gridfront.inputs.years import StudyTime
from gridfront.wire.messages import structs

GRID = {
    "f_hz": 60,
    "bus": {"index": [4, 2], "name": ["Süd", None], "vn_kv": [20, 0.4], "x": [7, 8], "y": [1, 2]},
    "load": {"index": [9], "bus": [2], "p_mw": [0.1], "sn_mva": [None], "in_service": [True]},
}


def frames():
    points = [json.dumps({"type": "Point", "coordinates": at}) for at in ([7, 1], [8, 2])]
    return {
        "bus": pd.DataFrame({"name": ["Süd", None], "vn_kv": [20, 0.4], "geo": points}, [4, 2]),
        "load": pd.DataFrame({"bus": 2, "p_mw": 0.1, "sn_mva": np.nan, "in_service": True}, [9]),
        "gen": pd.DataFrame(columns=["bus"]),
        "res_bus": pd.DataFrame({"vm_pu": [1.0, 0.9]}),
        "poly_cost": pd.DataFrame({"element": [0]}),
    }


def stored(frame, orient="split"):
    text = frame if isinstance(frame, str) else frame.to_json(orient=orient)
    return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": text}


def contents(orient="split", **more):
    own = {name: stored(frame, orient) for name, frame in frames().items()}
    return own | {"f_hz": 60, "std_types": {"line": {"a": {"r_ohm_per_km": 1}}}} | more


def net(inner):
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": inner}


def given_as(value, folder=None):
    """The grid, or the words of its faults."""
    parameters, laid = resolve({"network": value}, StudyTime(), folder, lambda: False)
    return "\n".join(map(str, laid.faults)) or parameters["network"]


@pytest.fixture
def read(tmp_path):
    def read(saved, name="grid.json", encoding="utf-8", **keys):
        data = saved if isinstance(saved, bytes) else json.dumps(saved).encode(encoding)
        (tmp_path / name).write_bytes(data)
        return given_as({"file": name, **keys}, tmp_path)

    return read


@pytest.mark.parametrize(
    "saved",
    [
        net(contents()),
        net(contents("columns")),
        net(json.dumps(contents())),
        contents(),
        {name: json.loads(frame.to_json()) for name, frame in frames().items()}
        | {"parameters": {"parameter": {"f_hz": 60}}},
        net(contents(f_hz={"_module": "numpy", "_class": "int64", "_object": 60})),
        GRID,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_layout_of_a_file(read, saved, encoding):
    assert read(saved, encoding=encoding) == GRID


def test_each_form_in_a_study():
    body = json.dumps({"network": net(contents(name="x"))}).encode()
    in_memory = frames() | {"f_hz": np.int64(60), "_ppc": {"Ybus": object()}}
    written = GRID | {"load": GRID["load"] | {"sn_mva": np.array([math.nan])}}
    for value in (study_keys(body)["network"], in_memory, written):
        assert given_as(value) == GRID
    assert with_sources({"network": GRID}, {"network": in_memory}) == {"network": GRID}


def test_ten_thousand_buses_come_as_a_body_and_go_as_a_message():
    buses = pd.DataFrame({"vn_kv": np.full(10_000, 20.0), "in_service": True})
    grid = given_as(study_keys(json.dumps(net({"bus": stored(buses)})).encode()))
    assert structs.unpack(structs.pack(grid))["bus"]["index"] == list(range(10_000))


def test_release_2_gets_the_names_of_release_3(read):
    trafo = {
        "tap_pos": [1, 1, None], "tap_step_percent": [2.5, 2.5, None],
        "tap_phase_shifter": [False, True, False], "tap_dependent_impedance": [False, True, False],
    }  # fmt: skip
    old = {
        "bus": stored(frames()["bus"].drop(columns="geo")),
        "bus_geodata": stored(pd.DataFrame({"x": [8.0], "y": [2.0], "coords": [None]}, [2])),
        "load": stored(pd.DataFrame({"p_mw": [1], "const_z_percent": [30]})),
        "trafo": stored(pd.DataFrame(trafo)),
    }
    grid = read(net(old | {"version": "2.14.11"}))
    assert (grid["bus"]["x"], grid["bus"]["y"]) == ([None, 8], [None, 2])
    assert grid["load"]["const_z_p_percent"] == grid["load"]["const_z_q_percent"] == [30]
    assert grid["trafo"]["tap_changer_type"] == ["Ratio", "Ideal", None]
    assert grid["trafo"]["tap_dependency_table"] == [False, True, False]
    assert "tap_changer_type" not in read(net(old | {"version": "3.1.0"}))["trafo"]


def test_nothing_that_a_file_names_is_imported_or_opened(read, tmp_path):
    held = {"_module": "this", "_class": "Control", "_object": "{}"}
    rows = {
        "columns": ["object", "level", "in_service"],
        "index": [0],
        "data": [[held, math.nan, True]],
    }
    options = {
        "trafo_model": "pi",
        "numba": {"_module": "numpy", "_class": "bool", "_object": "false"},
    }
    grid = read(
        net(contents(controller=stored(json.dumps(rows)), extra=held, user_pf_options=options))
    )
    assert grid["controller"] == {
        "index": [0],
        "object": [None],
        "level": [None],
        "in_service": [True],
    }
    assert grid["user_pf_options"] == {"trafo_model": "pi", "numba": False}
    assert "this" not in sys.modules
    frames()["load"].to_json(tmp_path / "load.json", orient="split")
    path = stored(str(tmp_path / "load.json"))
    assert "in the table load, a text that is not JSON" in read(net(contents(load=path)))


@pytest.mark.parametrize(
    ("index", "data", "words"),
    [
        ([3, 7], [[1, 2], [1]], "in the table line, row 7, 1 cells; expected 2"),
        ([3, 7], [[1, 2], 5], "in the table line, row 7, 5; expected 2 cells"),
        ([3, 3], [[1, 2], [1, 2]], "in the table line, row 3, a second row of that index"),
        ([3, "a"], [[1, 2], [1, 2]], "the index 'a' for its row number 2; expected a whole"),
        ([3], [[1, 2], [1, 2]], "in the table line, 2 rows and 1 indices"),
        ([3], None, "in the table line, nothing for its data"),
        ([0] * (tables.MAX_ROWS + 1), [], "200,001 rows; the limit is 200,000"),
    ],
)
def test_a_bad_table_is_named_with_its_row(read, index, data, words):
    line = stored(json.dumps({"columns": ["a", "b"], "index": index, "data": data}))
    found = read(net(contents(line=line)))
    assert found.startswith("parameters.network.file 'grid.json' has")
    assert words in found


def test_other_files_are_refused_by_kind(read, tmp_path):
    assert "is a pickle" in read(pickle.dumps({"bus": 1}, 2), "grid.p")
    assert "binary MAT-file" in read(b"MATLAB 5.0 MAT-file, Platform", "case.mat")
    assert "ends too early" in read(b'{"_class": "pandapowerNet", "_object": {')
    assert "lacks the table bus" in read({"a": "b"})
    assert "pandapower 1" in read(contents(load=stored(pd.DataFrame({"p_kw": [1]}))))
    assert "network.scale is given beside a grid's file" in read(contents(), scale=2)
    assert "reads no file" in given_as({"file": "grid.json"})
    database = sqlite3.connect(tmp_path / "grid.db")
    database.execute("create table bus (name)")
    database.close()
    book = openpyxl.Workbook()
    book.create_sheet("bus"), book.create_sheet("dtypes")
    book.save(tmp_path / "grid.xlsx")
    assert "is an SQLite database" in given_as({"file": "grid.db"}, tmp_path)
    assert "is pandapower's workbook" in given_as({"file": "grid.xlsx"}, tmp_path)


def test_a_model_keeps_its_own_parameter_of_that_name(read, tmp_path):
    assert "column" in read(list(range(24)), "series.json")
    assert read(b"name,size\na,1\nb,2\n", "parts.csv") == [
        {"name": "a", "size": 1},
        {"name": "b", "size": 2},
    ]
    assert given_as({"bus": "north", "fee": 2}) == {"bus": "north", "fee": 2}
    own = given_as({"bus": {"vn_kv": 20, "load": {"file": "series.json"}}}, tmp_path)
    assert "column" in own["bus"]["load"]


def test_a_grid_is_no_series(read, tmp_path):
    read(net(contents()))
    laid = resolve({"load": {"file": "grid.json"}}, StudyTime(), tmp_path, lambda: False)[1]
    assert "is a grid and no series" in str(laid.faults[0])


def test_the_shared_grids(shared):
    found = inspection.inspect({"file": str(shared / "data/feeders/case33bw.json")})
    assert found["tables"] == {"bus": 33, "load": 32, "ext_grid": 1, "line": 37}
    assert (found["load_kw"], found["lines_out_of_service"]) == (pytest.approx(3715), 5)
    found = inspection.inspect({"file": str(shared / "data/feeders/mv_oberrhein.json")})
    assert (found["voltages_kv"], found["open_switches"], found["sgen_kw"]) == ([110, 20], 6, 0)


WORDS = st.sampled_from(
    ["bus", "index", "columns", "data", "_object", "_class", "DataFrame", "geo", "x", "y", "type",
     "FeatureCollection", "features", "properties", "id", "coordinates", "tap_pos", "0", "\ud800"]
)  # fmt: skip
ANYTHING = st.recursive(
    st.none() | st.floats() | st.integers(0, 3) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=10,
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from(["bus", "trafo", "bus_geodata", "own", "f_hz", "version"]), ANYTHING)
def test_any_part_gives_a_fault_or_what_a_message_can_carry(key, value):
    for part in (value, stored(json.dumps(value))):
        found = given_as(net(contents(**{key: part})))
        assert isinstance(found, str) or structs.unpack(structs.pack(found)) == found
