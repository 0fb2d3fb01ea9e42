import pytest

from gridfront.client import InputError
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
