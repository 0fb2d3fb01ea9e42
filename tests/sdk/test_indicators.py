import numpy as np
import pytest
from pymoo.indicators.igd import IGD
from pytest import approx

from gridfront.sdk import indicators

FRONT = np.array([[0.0, 7], [3, 3], [9, 0]])


def test_hypervolume_by_hand_and_by_counting_cells():
    assert indicators.hypervolume(FRONT, [10, 8]) == 3 * 1 + 6 * 5 + 1 * 8
    assert indicators.hypervolume([[3], [5]], [4]) == 1
    points = np.random.default_rng(0).integers(0, 6, (12, 4))
    cells = np.indices((6,) * 4).reshape(4, -1).T
    assert indicators.hypervolume(points, [6] * 4) == (cells[:, None] >= points).all(2).any(1).sum()


def test_igd_in_both_forms():
    true = [[0, 4], [3, -1]]
    assert indicators.igd(FRONT, true) == approx((3 + 4) / 2)
    assert indicators.igd(FRONT, true, "root") == approx(5 / 2)
    found, wanted = np.random.default_rng(0).random((2, 40, 3))
    assert indicators.igd(found, wanted) == approx(IGD(wanted)(found))


def test_the_reef_papers_four_by_hand():
    assert indicators.hyperarea(FRONT) == approx(0.1 * 1 + 0.15 * 0.25 + 0.75 * 0.125)
    assert indicators.spread(FRONT) == approx(130**0.5)
    assert indicators.spacing(FRONT) == approx(np.std([7, 7, 9], ddof=1))
    assert indicators.hole_relative_size(FRONT) == approx(45**0.5 / ((10 + 45**0.5) / 3))


def test_one_design_has_no_spacing_and_none_is_refused():
    assert np.isnan([indicators.spacing(FRONT[:1]), indicators.hole_relative_size(FRONT[:1])]).all()
    with pytest.raises(ValueError, match="at least one row"):
        indicators.spread(FRONT[:0])


def test_the_reef_papers_scale_by_hand():
    mapped = indicators.reciprocal(FRONT)
    assert mapped == approx(np.array([[1, 1 / 8], [1 / 4, 1 / 4], [1 / 10, 1]]))
    assert indicators.spacing(mapped) == approx(np.std([0.875, 0.875, 0.9], ddof=1))
    with pytest.raises(ValueError, match="0 or more"):
        indicators.reciprocal(FRONT - 1)


def test_the_reef_papers_table_8_gives_the_figures_of_its_table_6():
    # Both ends of a front and its compromise. The rest of that front lies in their box.
    points = np.array([[1498, 26_680], [1988.3, 9506.9], [4807, 4483]])
    assert indicators.spread(indicators.reciprocal(points)) == approx(4.8956e-4, rel=0.012)
    assert indicators.hyperarea(points) < 1.0405e-7 < indicators.hyperarea([points.min(axis=0)])
