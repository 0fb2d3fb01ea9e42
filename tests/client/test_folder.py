import dataclasses
import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridfront.client import InputError, csv_tables, load_result, save_result
from tests import toys
from tests.models.sizing import systems


@pytest.fixture(scope="module")
def autumn(client):
    time = {"start": "2025-10-26T00:00", "timezone": "Europe/Berlin", "steps": 25}
    unused = systems.diesel(name="=cmd", count={"max": 2}, life_years=None, life_hours=9)
    return client.run(systems.study(time, renewables=[systems.source(output=1 / 3)], diesel=unused))


def test_a_result_reads_back_whole(autumn, tmp_path):
    save_result(autumn, tmp_path)
    loaded = load_result(tmp_path)
    for name, table in {"front": autumn.front, **autumn.tables}.items():
        back = {"front": loaded.front, **loaded.tables}[name]
        pd.testing.assert_frame_equal(back, table, check_exact=True)
        assert back.attrs == table.attrs
    assert loaded.chosen.equals(autumn.chosen)
    pd.testing.assert_frame_equal(loaded.scored, autumn.scored, check_exact=True)
    for field in dataclasses.fields(autumn):
        if field.name not in ("front", "chosen", "tables", "scored"):
            assert getattr(loaded, field.name) == getattr(autumn, field.name)


def test_times_carry_their_offset_and_names_stay_text(autumn, tmp_path):
    save_result(autumn, tmp_path)
    lines = (tmp_path / "operation.csv").read_text("utf-8").splitlines()
    assert ",'=cmd_kw," in lines[0]
    assert lines[3].startswith("2025-10-26T02:00:00+02:00,2025-10-26T02:00:00+01:00,")
    assert "\n'=cmd," in (tmp_path / "costs.csv").read_text("utf-8")


@given(
    st.lists(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0")), min_size=1)
)
def test_any_text_survives_a_csv_file(tmp_path, texts):
    description = csv_tables.write(pd.DataFrame({"text": texts}), tmp_path / "t.csv")
    assert csv_tables.read(tmp_path / "t.csv", description)["text"].tolist() == texts


@given(st.lists(st.floats(), min_size=1))
def test_numbers_are_written_as_pandas_writes_them(tmp_path, numbers):
    csv_tables.write(frame := pd.DataFrame({"x": numbers}), tmp_path / "t.csv")
    expected = frame.to_csv(index=False, lineterminator="\r\n")
    assert (tmp_path / "t.csv").read_bytes() == expected.encode()


def test_a_new_result_replaces_the_old_one_and_nothing_else(client, autumn, tmp_path):
    save_result(autumn, tmp_path, report="<p>")
    (tmp_path / "notes.csv").write_text("mine", "utf-8")
    save_result(client.run(toys.study()), tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    own = {"front.csv", "parts.csv", "convergence.csv", "search.scored.csv", "result.json"}
    assert names == {*own, "notes.csv"}


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format": 3}, "needs a newer gridfront"), ({"tables": {"../x": {}}}, "no file may have")],
)
def test_a_folder_that_is_not_ours_to_read_is_refused(autumn, tmp_path, change, words):
    save_result(autumn, tmp_path)
    index = tmp_path / "result.json"
    index.write_text(json.dumps(json.loads(index.read_text("utf-8")) | change), "utf-8")
    with pytest.raises(InputError, match=words):
        load_result(tmp_path)
