import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridfront.client import InputError, Study, load_study
from tests.models.sizing import systems
from tests.processes import gridfront


@pytest.fixture
def island(here):
    gridfront("example", "island")
    return here / "island.toml"


def edit(path, changes):
    text = path.read_text("utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new, 1)
    path.write_text(text, "utf-8")


MISTAKES = {
    "soc_min = 0.2 ": "soc_start = 51",
    "discount_rate": "discount_rat",
    "max = 30": "min = 31, max = 30",
    '"dpsp"]': '"dpps"]',
    "max = 0.05": "max = 5",
    '"auto"': '"imogow"',
    "rated_m_s = 12": "rated_m_s = nan",
}
MESSAGES = {
    "parameters.battery.soc_start is 51; expected a fraction from 0 to 1 (51% is 0.51)",
    "parameters.discount_rat is not a known key; did you mean 'discount_rate'?",
    "parameters.renewables.wind.count.max is 30; expected at least min, 31",
    "objectives names 'dpps', which is not a metric; did you mean 'dpsp'?",
    "limits.dpsp.max is 5; expected a fraction from 0 to 1 (5% is 0.05)",
    "search.algorithm is 'imogow', which is not an installed algorithm; did you mean 'imogwo'?",
    "parameters.renewables.wind.rated_m_s is nan; expected a finite number",
}


def refusals(*flags):
    done = gridfront("run", "island.toml", *flags)
    assert done.returncode == 2
    lines = [line for line in done.stderr.splitlines() if not line.startswith("  0%  ")]
    assert all(line.startswith("island.toml: ") for line in lines)
    return {line.removeprefix("island.toml: ") for line in lines}


def test_all_mistakes_come_at_once_here_and_from_a_server(island, server):
    edit(island, MISTAKES)
    assert refusals() == refusals("--server", server) == MESSAGES


def test_mistakes_in_files_and_keys_come_together(island, here):
    (here / "wind.csv").write_text("speed,gust\n1,2\n", "utf-8")
    edit(island, MISTAKES | {"[choose]": "[chose]", "seed = 1": "seed = -1"})
    edit(island, {'profile = "H0", annual_kwh = 4.8e6': 'file = "wnd.csv"'})
    edit(
        island, {'speed = { sample = "sand-point"': 'speed = { file = "wind.csv", column = "sped"'}
    )
    assert refusals() == MESSAGES | {
        "chose is not a known key; did you mean 'choose'?",
        "search.seed is -1; expected 0 or more",
        f"parameters.load.file 'wnd.csv' does not exist in '{here}'; did you mean 'wind.csv'?",
        "parameters.renewables.wind.speed.column is 'sped', which the file lacks; "
        "did you mean 'speed'?",
    }


def test_lists_of_unequal_length_are_refused(client):
    sources = [systems.source("a", output=[1, 1]), systems.source("b", output=[1, 1, np.nan])]
    with pytest.raises(InputError) as caught:
        client.check(systems.study(load=[1, 2, 3], renewables=sources))
    assert str(caught.value).splitlines() == [
        "parameters.renewables.a.output has 2 values; expected 3, as the other series have",
        "parameters.renewables.b.output[2] is nan; expected a finite number",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_reads_as_windows_saves_it(island, encoding):
    edit(island, {'name = "wind"': 'name = "éolienne"'})
    expected = load_study(island).to_dict()
    island.write_bytes(island.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_study(island).to_dict() == expected


def test_a_legacy_code_page_is_not_guessed(island):
    text = island.read_text("utf-8")
    island.write_bytes(f"# 20 °C\n{text}".encode("cp1252"))
    assert load_study(island).model == "sizing"
    island.write_bytes(text.replace('name = "wind"', 'name = "ветер"').encode("cp1251"))
    with pytest.raises(InputError, match="is not UTF-8 in line"):
        load_study(island)


def test_a_syntax_error_shows_its_line_and_the_way_out(island):
    edit(island, {"0.067": "0,067"})
    with pytest.raises(InputError, match=r"line \d+ .*'discount_rate = 0,067'.*with a point"):
        load_study(island)


def test_replace_reaches_components_by_name_and_changes_no_original(client, island):
    study = load_study(island)
    other = study.replace({"parameters.renewables.tidal": None, "parameters.diesel.count": 2})
    design = {"pv": 0, "wind": 1, "battery": 0}
    assert client.explain(other, design).design.to_dict() == design | {"diesel": 2}
    assert len(study.to_dict()["parameters"]["renewables"]) == 3
    with pytest.raises(InputError, match="did you mean 'tidal'"):
        study.replace({"parameters.renewables.tidl.count": 0})


def test_a_study_is_built_from_pandas_and_keeps_its_own_copy(client):
    index = pd.date_range("2025-03-30", periods=4, freq="h", tz="Europe/Paris")
    load = pd.Series([50, 150, 50, 150], index)
    weather = pd.DataFrame({"ghi": 0.0, "temp_air": 10.0}, index)
    panels = systems.source(type="pv", weather=weather)
    study = systems.study(load=load, renewables=[panels], diesel=systems.diesel(count=np.int64(1)))
    load[:] = 0
    result = client.run(study.replace({"search.seed": 1}))
    assert result.chosen["dpsp"] == 0.25
    assert result.tables["operation"]["start"].tolist() == index.tolist()


junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["min", "max", "file", "name", "type", "a b"]), inner)
    ),
    max_leaves=5,
)
PLACES = [
    "model",
    "objectives",
    "limits",
    "limits.dpsp",
    "search",
    "search.options",
    "search.seed",
    "choose",
    "choose.limits",
    "choose.weights",
    "time",
    "time.start",
    "time.timezone",
    "parameters",
    "parameters.load",
    "parameters.renewables",
    "parameters.diesel",
    "parameters.diesel.count",
    "parameters.diesel.name",
]


@pytest.mark.parametrize("place", PLACES)
@settings(max_examples=30)
@given(value=junk)
def test_any_value_anywhere_is_taken_or_refused_in_words(client, here, place, value):
    try:
        client.check(systems.study(load=[1], diesel=systems.diesel()).replace({place: value}))
    except InputError as error:
        faults = error.faults
    else:
        return
    assert faults
    assert all(fault.place and fault.message for fault in faults)


def test_a_study_needs_its_keys_as_keywords():
    with pytest.raises(InputError, match="objectives is 'dpsp'; expected a list"):
        Study(model="sizing", objectives="dpsp")
