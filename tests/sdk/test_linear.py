"""A form's constraints are those that NumPy's arithmetic would state, in any order of terms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridfront import sdk

WIDTH = 6
lengths = st.sampled_from([1, 1, 3, 3, 3, 2, 0])


def builder():
    form = sdk.FormBuilder(1, 1)
    return form, form.columns(np.zeros(WIDTH), 10)


@st.composite
def shapes(draw):
    """Of a term's coefficients and columns, which broadcast."""
    whole = [draw(lengths), *draw(st.lists(st.integers(1, 3), max_size=2))]
    kept = [draw(st.sampled_from([(n, n), (1, n), (n, 1)])) for n in whole]
    coefficients, columns = zip(*kept, strict=True)
    return coefficients[draw(st.integers(0, len(whole))) :], columns


@given(
    st.lists(shapes(), min_size=1, max_size=3),
    st.lists(lengths, max_size=1),
    st.sampled_from(["<=", "==", ">="]),
    st.integers(0, 99),
)
def test_constraints_are_numpys_in_any_order(term_shapes, bound_shape, sense, seed):
    rng = np.random.default_rng(seed)
    terms = [(rng.normal(size=a), rng.integers(WIDTH, size=b)) for a, b in term_shapes]
    bound, point = rng.normal(size=bound_shape), rng.normal(size=WIDTH)
    products = [coefficients * point[columns] for coefficients, columns in terms]
    try:
        expected = sum(own.sum(axis=tuple(range(1, own.ndim))) for own in products) - bound
    except ValueError:
        expected = None
    for order in (terms, terms[::-1], terms[1:] + terms[:1]):
        form, _ = builder()
        if expected is None:
            with pytest.raises(ValueError, match=r"terms of the shapes \[\(\d"):
                form.require(order, sense, bound)
            continue
        form.require(order, sense, bound)
        built = form.build()
        assert built.constraints.at(point) == pytest.approx(expected * (-1 if sense == "<=" else 1))
        assert built.equal.tolist() == [sense == "=="] * len(expected)


def test_one_rating_bounds_each_unit_whichever_comes_first():
    for order in (1, -1):
        form, x = builder()
        form.require([(1, x[:2]), (-1, x[2:3])][::order], "<=", 0)
        assert form.build().constraints.dense(3).tolist() == [[-1, 0, 1], [0, -1, 1]]


def test_one_switch_serves_several_squares_and_pairs():
    form, x = builder()
    form.square(x[:2], x[5:])
    form.exclude(x[:1], x[1:3])
    built = form.build()
    assert built.squares.tolist() == [[6, 0, 5], [7, 1, 5]]
    assert built.exclusive.tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda f, x: f.require([(np.eye(WIDTH), x)], "<=", 1), r"\(6, 6\) and columns .* \(6,\)"),
        (lambda f, x: f.require([([1, 2], x)], "<=", 1), r"\(2,\) and columns .* \(6,\)"),
        (lambda f, x: f.require([(1, x)], "<=", np.ones((6, 1))), r"bound of the shape \(6, 1\)"),
        (lambda f, x: f.require([(1, x)], "<", 1), "the sense '<'"),
        (lambda f, x: f.require([(x, 1)], "<=", 1), r"expected \(coefficients, columns\)"),
        (lambda f, x: f.require([(x, x / 4)], "<=", 1), "require got the column 0.25"),
        (lambda f, x: f.require([(1, x + 1)], "<=", 1), "column 6; expected one from 0 to 5"),
        (lambda f, x: f.metric(1, 1, x), "metric got the position 1"),
        (lambda f, x: f.design([0, 0], 1, x), r"shape \(2,\), coefficients of \(\) and .* \(6,\)"),
        (lambda f, x: f.exclude(x.reshape(2, 3), x.reshape(3, 2)), r"\(2, 3\) and \(3, 2\)"),
        (lambda f, x: f.square(x[:1], x), r"\(1,\), and a larger on: \(6,\)"),
    ],
)
def test_what_could_be_misread_is_refused(mistake, words):
    form, x = builder()
    with pytest.raises(ValueError, match=words):
        mistake(form, x) or form.build()
