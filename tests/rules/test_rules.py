import numpy as np
import pytest

from gridfront.client import InputError
from gridfront.rules import fuzzy, max_min
from tests import toys


# The toy's memberships are 1 - (x / 10)^2 in cost and x / 10 in gain.
@pytest.mark.parametrize(
    ("choose", "x"),
    [
        ({}, 5),
        ({"rule": "max-min"}, 6),
        ({"rule": "weights", "weights": [5, 2]}, 2),
        ({"rule": "weights", "weights": {"gain": 8, "cost": 5}}, 8),
        ({"limits": {"gain": {"min": 6}}}, 8),
    ],
)
def test_the_choice_by_hand(client, choose, x):
    result = client.run(toys.study(choose=choose))
    assert result.chosen["x"] == x
    assert len(result.front) == 11


def test_a_thinned_front_keeps_the_choice_and_the_ends(client):
    result = client.run(toys.study(search={"front_size": 3}, choose={"rule": "max-min"}))
    assert result.front["x"].tolist() == [0, 6, 10]
    assert result.chosen["x"] == 6


def test_limits_that_exclude_the_whole_front_give_the_nearest_design(client):
    result = client.run(toys.study(choose={"limits": {"gain": {"min": 12}}}))
    assert result.chosen["x"] == 10
    assert "gain is 10, which is 2 below its limit" in result.notices[0]


def test_weights_must_match_the_objectives(client):
    with pytest.raises(InputError, match="expected a weight for each of cost, gain"):
        client.run(toys.study(choose={"rule": "weights", "weights": [1]}))


# Cost and emissions of Tables 9 and 10 of Shayeghi and Shahryari, less rows that no rule could
# pick.
TABLE_9 = [[1304.3, 478.88], [589.76, 754.84], [888.93, 571.91], [794.53, 625.2], [1061.3, 535.27]]
TABLE_10 = [[422.85, 704.3], [1103.7, 472.71], [805.29, 561.07], [658.6, 604.64], [728.19, 598.58]]


@pytest.mark.parametrize(
    ("rule", "front", "cost"),
    [(fuzzy, TABLE_10, 658.6), (max_min, TABLE_10, 728.19), (max_min, TABLE_9, 888.93)],
)
def test_the_group_search_papers_choices(rule, front, cost):
    assert front[rule(np.array(front), None)][0] == cost
