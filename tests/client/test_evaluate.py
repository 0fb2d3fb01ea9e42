import pandas as pd
import pytest

from gridfront.client import InputError
from tests import toys


def test_scores_keep_the_designs_index_in_any_column_order(client):
    designs = pd.DataFrame({"size": [1, 16], "y": [0, 1], "x": [2, 9]}, index=["a", "b"])
    scores = client.evaluate(toys.study(limits={"cost": {"max": 5}}), designs)
    assert scores.to_dict("index") == {
        "a": {"cost": 5, "gain": 2, "share": 0.2, "feasible": True},
        "b": {"cost": 98, "gain": 9, "share": 0.9, "feasible": False},
    }


def test_a_front_scores_the_same_again(client):
    front = client.run(toys.study()).front
    assert client.evaluate(toys.study(), front)["cost"].equals(front["cost"])
    assert client.evaluate(toys.study(), front[:0]).shape == (0, 4)


def test_a_failed_row_has_a_reason_and_no_numbers(client):
    study = toys.study(parameters={"nan_above": 5})
    scores = client.evaluate(study, {"x": [1, 6], "y": 0, "size": 1})
    assert scores["failure"].tolist() == ["", "cost is not finite"]
    assert scores["feasible"].tolist() == [True, False]
    assert scores.loc[1, ["cost", "gain"]].isna().all()
    assert client.explain(study, {"x": 6, "y": 0, "size": 1}).violations == ("cost is not finite",)


def test_a_design_outside_the_space_is_not_rounded(client):
    with pytest.raises(InputError, match=r"designs\[1\]\.size is 2; expected one of 1, 2\.5, 16"):
        client.evaluate(toys.study(), {"x": 1, "y": 0, "size": [1, 2]})
