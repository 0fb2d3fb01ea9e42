import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridfront.sdk import InputError, Space, Variable

SPACE = Space(
    [Variable.real("r", -1, 2), Variable.integer("n", 1, 3), Variable.listed("mm2", [50, 0, 16])]
)


@given(arrays(float, (5, 3), elements=st.floats(allow_nan=False)))
def test_any_numbers_snap_into_the_space(designs):
    snapped = SPACE.snap(designs)
    SPACE.check(SPACE.decode(snapped))
    assert np.array_equal(SPACE.encode(SPACE.decode(snapped)), snapped)


def test_the_ends_of_an_integer_are_drawn_as_often_as_its_middle():
    drawn = SPACE.sample(30_000, np.random.default_rng(0))[:, 1]
    assert np.bincount(drawn.astype(int))[1:] == pytest.approx([10_000] * 3, rel=0.04)


def test_every_wrong_variable_is_named():
    with pytest.raises(InputError) as caught:
        SPACE.check(np.array([[np.nan, 1.5, 20]]))
    assert str(caught.value).splitlines() == [
        "r is nan; expected a number from -1 to 2",
        "n is 1.5; expected a whole number from 1 to 3",
        "mm2 is 20; expected one of 0, 16, 50",
    ]


def test_names_keep_their_places_and_have_no_order():
    cell = Variable.named("cell", ["lithium", "lead", "1"], default="lead")
    space = Space([*SPACE.variables, cell])
    assert (cell.labels, cell.values, cell.default) == (("lithium", "lead", "1"), (0, 1, 2), 1)
    assert space.unordered.tolist() == [False, False, False, True]
    assert space.discrete[3]
    assert (space.lower[3], space.upper[3]) == (0, 2)


@pytest.mark.parametrize("labels", [[], "lead", ["a", "a"], ["a", 1], ["a", " "]])
def test_names_are_texts_that_differ(labels):
    with pytest.raises(ValueError, match="named variable 'cell'"):
        Variable.named("cell", labels)
