"""Variables whose values are names."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from gridfront.client import InfeasibleError, InputError, load_result, save_result, sweep
from gridfront.report import report_html
from tests import toys
from tests.processes import gridfront

STUDY = toys.study(model="cells", search={"algorithm": "exhaustive"})


def test_a_front_has_the_names_and_can_be_scored_again(either):
    result = either.run(STUDY)
    assert tuple(result.front["cell"]) == result.variables[0].labels == toys.CELLS
    assert result.chosen["cell"] == toys.CELLS[result.chosen.name]
    assert either.evaluate(STUDY, result.front)["cost"].tolist() == list(range(1, 11))
    assert either.explain(STUDY, result.chosen).design["cell"] == result.chosen["cell"]


def test_names_come_back_whole_from_a_folder(client, tmp_path):
    result = client.run(STUDY)
    save_result(result, tmp_path)
    back = load_result(tmp_path)
    pd.testing.assert_frame_equal(back.front, result.front)
    assert back.variables == result.variables
    assert "\n'=1+1," in (tmp_path / "front.csv").read_text("utf-8")


def test_a_report_has_them_as_text(client):
    page = report_html(client.run(STUDY.replace({"parameters.cells": ["<b>"]})))
    assert "Take cell = &lt;b&gt;, count = 1." in page
    assert "cell = <b>" not in page


def test_a_number_is_taken_for_a_place_only_in_a_matrix(client):
    assert client.evaluate(STUDY, np.array([[1, 1]]))["gain"].item() == 2  # lead
    assert client.evaluate(STUDY, {"cell": 1, "count": 1})["gain"].item() == 3  # "1"
    with pytest.raises(InputError, match="cell is -1; expected the place, from 0, of one of"):
        client.evaluate(STUDY, np.array([[-1, 1]]))


@pytest.mark.parametrize(
    ("value", "words"),
    [(0, "is 0; expected one of 'lithium'"), ("Lead", "did you mean 'lead'"), (np.nan, "is nan")],
)
def test_what_is_no_name_is_refused(client, value, words):
    with pytest.raises(InputError, match=words):
        client.evaluate(STUDY, [{"cell": value, "count": 1}])


def test_the_nearest_miss_is_named(client):
    with pytest.raises(InfeasibleError, match=r"\(cell = 'lead', count = 1\)") as caught:
        client.run(
            STUDY.replace({"parameters.cells": ["lithium", "lead"], "limits.gain": {"min": 3}})
        )
    assert "top of their range" not in caught.value.reason


def test_a_sweep_has_them(client):
    found = sweep(client, STUDY, {"cells": [["lead"], ["NA"]]}, jobs=1)
    assert found.cases["cell"].tolist() == ["lead", "NA"]
    assert found.cases["cost"].dtype == np.float64
    assert "<td>lead</td>" in report_html(found)


def test_the_commands_show_and_take_them(server, here):
    keys = 'model = "cells"\nobjectives = ["cost", "gain"]\nparameters.cells = ["=1+1", "[red]"]'
    (here / "s.toml").write_text(keys, "utf-8")
    shown = gridfront("run", "s.toml", "--server", server).stdout
    assert re.search(r"cell +=1\+1 +\[red\]", shown)
    words = ["evaluate", "s.toml", "--server", server, "--from", "s-result", "--row", 1]
    assert re.search(r"cell +\[red\]", gridfront(*words).stdout)
    answer = json.loads(gridfront(*words, "--set", "cell==1+1", "--json").stdout)
    assert (answer["design"], answer["scores"]["gain"]) == ({"cell": "=1+1", "count": 1}, 5)


@pytest.mark.parametrize("file", ["front.csv", "search.scored.csv"])
def test_a_folder_with_a_changed_name_is_refused(client, tmp_path, file):
    save_result(client.run(STUDY), tmp_path)
    (tmp_path / file).write_bytes((tmp_path / file).read_bytes().replace(b"lead,", b"Lead,"))
    with pytest.raises(InputError, match=f"{file} is no longer what was saved: cell is 'Lead'"):
        load_result(tmp_path)
