import pytest

from gridfront.client import InputError
from tests import toys
from tests.models.sizing import systems


def test_it_scores_each_design_once_and_proves_its_front(client):
    result = client.run(toys.study(search={"algorithm": "exhaustive", "evaluations": None}))
    assert (result.evaluations, result.gap) == (11 * 7 * 3, 0)
    assert result.front[["x", "y", "size"]].to_numpy().tolist() == [[x, 0, 1] for x in range(11)]


def test_a_budget_that_is_too_small_is_refused(client):
    with pytest.raises(InputError, match=r"search\.evaluations is 100; exhaustive needs 231"):
        client.run(toys.study(search={"algorithm": "exhaustive", "evaluations": 100}))


def test_a_space_that_is_too_large_is_refused(client):
    study = systems.study(diesel=systems.diesel(count={"max": 10**8}))
    with pytest.raises(InputError, match="at most 50,000,000 designs, and there are 100,000,001"):
        client.run(study.replace({"search.algorithm": "exhaustive"}))


def test_auto_enumerates_what_fits_the_budget(client):
    assert client.run(toys.study(search={"algorithm": "auto"})).algorithm == "exhaustive"
    tight = client.run(toys.study(search={"algorithm": "auto", "evaluations": 230}))
    assert (tight.algorithm, tight.gap) == ("ensemble", None)
