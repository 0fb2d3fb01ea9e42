import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridfront.evaluator import parameters
from gridfront.sdk import InputError, Table
from gridfront.v1 import problem_pb2 as pb
from gridfront.wire import multiples
from gridfront.wire.messages import structs, tables

ROWS, COLUMNS = 5000, 50


def scaled(factors, noise=0.0, seed=0):
    """Two shapes by turns, which have zeros and both signs, and are no columns themselves."""
    rng = np.random.default_rng(seed)
    shapes = rng.normal(size=(2, ROWS)) * (rng.random((2, ROWS)) > 0.2)
    return {
        f"c{i}": shapes[i % 2] * factor * (1 + noise * rng.uniform(-1, 1, ROWS))
        for i, factor in enumerate(factors)
    }


@settings(max_examples=25)
@given(
    st.lists(st.floats() | st.just(-0.0), max_size=20),
    st.sampled_from([0, 1e-13, 1e-11]),
    st.integers(0, 99),
)
def test_every_bit_comes_back(odd, noise, seed):
    with np.errstate(all="ignore"):
        columns = scaled([*np.linspace(1, 9, COLUMNS), *odd], noise, seed)
    message = tables.pack(Table("t", columns), with_multiples=True)
    assert sum(column.HasField("multiple") for column in message.columns) >= COLUMNS - 2
    tables.make_whole(message := pb.Table.FromString(message.SerializeToString()))
    for column, values in zip(message.columns, columns.values(), strict=True):
        assert tables.values(column).tobytes() == values.tobytes()


def test_products_of_a_column_need_only_their_factors():
    rng = np.random.default_rng(1)
    first, factors = rng.random(ROWS), [1, *rng.lognormal(0, 5, 300) * rng.choice([-1, 1], 300)]
    found = multiples.find({f"c{i}": first * factor for i, factor in enumerate(factors)})
    assert list(found.values()) == [multiples.Multiple("c0", factor) for factor in factors[1:]]


def test_a_column_that_differs_in_one_row_is_kept_whole():
    columns = scaled(range(1, COLUMNS + 1))
    columns["c7"][np.flatnonzero(columns["c7"])[0]] *= 1 + 1e-8
    columns |= {"count": np.arange(ROWS), "twice": 2 * np.arange(ROWS), "name": ["a"] * ROWS}
    kept = columns.keys() - multiples.find(columns).keys()
    assert kept == {"c0", "c1", "c7", "count", "twice", "name"}


def test_small_tables_and_those_of_mostly_distinct_columns_stay_whole():
    assert not multiples.find(scaled(range(1, COLUMNS)))
    assert not multiples.find({n: own[1:] for n, own in scaled(range(1, COLUMNS + 1)).items()})
    assert not multiples.find(scaled(range(1, COLUMNS + 1), noise=1e-6))


@pytest.mark.parametrize(
    ("multiple", "words"),
    [
        ({"of": "none"}, "tables.t.b is a multiple of 'none'; expected a column of numbers"),
        ({"of": "b"}, "is a multiple of 'b'"),
        ({"of": "text"}, "is a multiple of 'text'"),
        (
            {"of": "a", "rounding": b"123456"},
            "6 bytes of rounding; expected 1, 2 or 4 for each of 2",
        ),
    ],
)
def test_a_bad_multiple_is_refused(multiple, words):
    columns = [
        {"name": "a", "numbers": {"values": [1, 2]}},
        {"name": "text", "texts": {"values": ["x", "y"]}},
        {"name": "b", "multiple": multiple},
    ]
    with pytest.raises(InputError, match=words):
        tables.multiplied(pb.Table(name="t", columns=columns))


@given(st.lists(st.floats()))
def test_a_column_as_a_list_is_what_the_list_would_have_been(numbers):
    column = {"name": "a", "numbers": {"values": numbers}}
    given = structs.pack({"far": {"table": "t", "list": "a"}, "near": numbers})
    problem = pb.Problem(parameters=given, tables=[{"name": "t", "columns": [column]}])
    found, faults = parameters.with_columns(problem)
    assert (repr(found["far"]), faults) == (repr(found["near"]), [])


def test_lists_that_are_unknown_or_too_many_are_refused(monkeypatch):
    monkeypatch.setattr(parameters, "MAX_LISTED_VALUES", 5)
    problem = pb.Problem(tables=[tables.pack(Table("t", {"a": [1.0, 2.0]}))])
    problem.parameters["x"] = {"table": "t", "list": "b"}
    assert parameters.with_columns(problem)[1][0].place == "parameters.x.list"
    problem.parameters["x"] = [{"table": "t", "list": "a"}] * 3
    with pytest.raises(InputError, match="6 values in lists; the limit is 5"):
        parameters.with_columns(problem)


def test_a_small_message_cannot_ask_for_any_amount_of_memory():
    columns = [{"name": f"c{i}", "multiple": {"of": "a", "factor": 2}} for i in range(1001)]
    columns.append({"name": "a", "numbers": {"values": [1.0] * 100_000}})
    with pytest.raises(InputError, match="100,100,000 values in multiples; the limit is"):
        tables.multiplied(pb.Table(name="t", columns=columns))
