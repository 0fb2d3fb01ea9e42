import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridfront.sdk import Population, pareto
from gridfront.sdk.hosting.archive import Archive

# Few values, so that ties are common. The last column is the violation.
tied = arrays(float, st.tuples(st.integers(1, 30), st.integers(2, 5)), elements=st.integers(0, 3))


def beats(a, b):
    if a[-1] != b[-1]:
        return a[-1] < b[-1]
    return all(a[:-1] <= b[:-1]) and any(a[:-1] < b[:-1])


@given(tied)
def test_nondominated_matches_brute_force(rows):
    expected = [
        i
        for i, row in enumerate(rows)
        if not any(beats(other, row) for other in rows) and not (rows[:i] == row).all(axis=1).any()
    ]
    assert pareto.nondominated(rows[:, :-1], rows[:, -1]).tolist() == expected


@given(tied)
def test_a_feasible_rank_is_one_more_than_that_of_the_worst_that_beats_it(rows):
    rank = pareto.ranks(rows[:, :-1], rows[:, -1])
    for i, row in enumerate(rows):
        above = [rank[j] for j, other in enumerate(rows) if beats(other, row)]
        if row[-1] == 0:
            assert rank[i] == max(above, default=-1) + 1
        else:
            assert (rank[rows[:, -1] < row[-1]] < rank[i]).all()


def test_crowding_by_hand():
    front = np.array([[0.0, 10], [1, 6], [3, 2], [4, 0]])
    assert pareto.crowding(front).tolist() == [np.inf, 3 / 4 + 0.8, 3 / 4 + 0.6, np.inf]


def test_thinning_keeps_the_ends_and_what_it_is_told_to():
    x = np.linspace(0, 1, 1001) ** 3
    rows = pareto.thin(np.column_stack([x, 1 - x]), 20, np.array([700]))
    assert len(set(rows)) == 20
    assert {0, 700, 1000} <= set(rows)
    assert np.diff(x[rows]).max() < 1.5 / 19


def test_the_archive_holds_the_front_of_all_batches():
    points = np.random.default_rng(0).random((30_000, 3))
    archive = Archive()
    for batch in np.split(points, 100):
        archive.add(Population(batch, batch, np.zeros(len(batch))), batch)
    assert np.array_equal(archive.best()[0].designs, points[pareto.nondominated(points)])


@given(st.integers(2, 4), st.integers(1, 40), st.integers(0, 99))
def test_thinning_gives_as_many_distinct_rows_as_asked(objectives, size, seed):
    front = np.random.default_rng(seed).dirichlet([0.3] * objectives, 60)
    rows = pareto.thin(front, size, np.array([5]))
    assert len(set(rows)) == size
    assert 5 in rows
    assert size <= objectives or (front[rows].min(axis=0) == front.min(axis=0)).all()


def test_a_nearly_dominated_row_does_not_stretch_the_scale():
    x = np.linspace(0.01, 1, 500)
    front = np.vstack([np.column_stack([x, 1 - x]), [[0.01 - 1e-9, 50]]])
    assert pareto.worthwhile(front).max() == 499
    assert np.diff(x[pareto.thin(front, 11)[:-1]]).max() < 0.115
