import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridfront.client import InputError
from tests.models.feeder import feeders
from tests.models.feeder.feeders import chain, line, study, table

TRAFO = {
    "hv_bus": 0, "lv_bus": 1, "sn_mva": 1, "vn_hv_kv": 10, "vn_lv_kv": 10, "vk_percent": 6,
    "vkr_percent": 1, "tap_changer_type": "Ratio", "tap_side": "hv", "tap_pos": 1,
    "tap_neutral": 0, "tap_step_percent": 2.5,
}  # fmt: skip
SWITCH = {"bus": 1, "element": 0, "et": "l", "closed": True}
LOAD = {"bus": 1, "p_mw": 1}


@pytest.mark.parametrize(
    ("name", "row", "message"),
    [
        ("line", line(0, 9), "to_bus = 9; expected an index of the table bus"),
        ("line", line(1, 1), "another bus"),
        ("line", line(0, 1, km=0), "length_km = 0; expected a number above 0"),
        ("line", line(0, 1, ohms="0,5"), "r_ohm_per_km = '0,5'"),
        ("line", line(0, 1, ohms=None), "has no r_ohm_per_km"),
        ("line", line(0, 1, ohms=0), "has no impedance"),
        ("line", line(0, 1, parallel=1.5), "a whole number from 1"),
        ("line", line(0, 1, in_service="False"), "expected true or false"),
        ("trafo", TRAFO | {"vkr_percent": 7}, "vk_percent = 6; expected vkr_percent or more"),
        ("trafo", TRAFO | {"tap_side": "mv"}, "expected hv or lv"),
        ("trafo", TRAFO | {"tap_changer_type": "Ideal"}, "'Ideal'; expected Ratio"),
        ("trafo", TRAFO | {"tap_step_degree": 5}, "tap_step_degree = 5"),
        ("trafo", TRAFO | {"tap_dependency_table": True}, "tap_dependency_table = true"),
        ("trafo", TRAFO | {"leakage_reactance_ratio_hv": 1}, "an even split"),
        ("switch", SWITCH | {"bus": 2}, "a bus at an end of its line"),
        ("switch", SWITCH | {"element": 5}, "an index of the table line"),
        ("switch", SWITCH | {"et": "x"}, "expected b, l or t"),
        ("switch", SWITCH | {"et": "b", "z_ohm": 0.1}, "impedance is not modelled"),
        ("load", LOAD | {"p_mw": None}, "has no p_mw"),
        ("load", LOAD | {"const_z_p_percent": 30}, "const_z_p_percent = 30"),
        ("load", LOAD | {"const_i_q_percent": 30}, "only constant power"),
        ("ext_grid", {"bus": 0, "vm_pu": 10}, "a voltage per unit"),
        *((kind, LOAD, "is not modelled") for kind in ("gen", "shunt", "storage", "ward")),
        ("trafo3w", {"hv_bus": 0, "in_service": True}, "is not modelled"),
        ("controller", {"in_service": True}, "is not modelled"),
        ("new_device", LOAD | {"in_service": True}, "is not modelled"),
    ],
)
def test_a_bad_grid_is_refused_by_table_and_row(client, name, row, message):
    with pytest.raises(InputError, match=rf"network\.{name} row 7 .*{re.escape(message)}"):
        client.check(study(chain(1, 1) | {name: table(row, first=7)}))


def test_what_changes_no_flow_is_let_through(client):
    idle = {
        "gen": table(LOAD | {"in_service": False}),
        "shunt": table({"bus": 1, "p_mw": 0, "q_mvar": 0}),
        "trafo": table(TRAFO | {"tap_changer_type": "Ideal", "in_service": False}),
        "notes": table({"text": "checked"}),
    }
    plain, other = (client.run(study(chain(1) | own)).chosen for own in ({}, idle))
    assert plain.equals(other)


UNIT = {"name": "g", "max_kw": 1}
RING = {"line": table(line(0, 1), line(1, 2), line(2, 0), line(2, 3))}


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ({"ext_grid": table({"bus": 0, "in_service": False})}, {}, "nothing feeds the grid"),
        ({"ext_grid": table({"bus": 0, "vm_pu": 1}, {"bus": 0, "vm_pu": 1.1})}, {}, "row 1 holds"),
        ({"bus": table(*({"vn_kv": kv} for kv in (10, 10, 10, 20)))}, {}, "row 2 joins buses of"),
        ({"user_pf_options": {"trafo_model": "pi"}}, {}, "trafo_model is 'pi'"),
        ({"user_pf_options": {"enforce_p_lims": True}}, {}, "enforce_p_lims is true"),
        ({}, {"switchable": [0]}, "set reconfigure = true"),
        (
            {},
            {"reconfigure": True, "switchable": [7]},
            r"switchable\[0\] is 7, and the file has no",
        ),
        (RING, {"reconfigure": True, "switchable": [3]}, "line 2 closes a loop"),
        ({}, {"loads": [{"names": ["l1"], "scaling": 1}]}, "did you mean 'L1'"),
        ({}, {"loads": [{"group": "homes", "scaling": 1}]}, "the file has none"),
        ({}, {"loads": [{"scaling": 1}, {"scaling": 2}]}, "are both for load 0"),
        ({}, {"loads": [{"scaling": [250, 100]}]}, "at most 20"),
        ({}, {"loads": [{"shape": 0}]}, "is always 0"),
        ({}, {"static_generators": [{"scaling": 1}]}, "is for nothing"),
        ({}, {"generators": [UNIT | {"count": 4}]}, "count is 4; expected at most 3"),
        ({}, {"generators": [UNIT | {"buses": [0]}]}, "is an external grid"),
        ({}, {"generators": [UNIT | {"min_kw": 2}]}, "expected at least min_kw"),
        ({}, {"reinforceable": [0]}, "cables is missing"),
        ({}, {"cables": feeders.CABLES[:1] * 2}, "one section twice"),
        ({}, {"cables": [feeders.CABLES[0] | {"voltage_v": 1000}]}, "would improve none"),
    ],
)
def test_a_bad_study_is_refused(client, tables, keys, message):
    with pytest.raises(InputError, match=message):
        client.check(study(chain(1, 1, 1) | tables, **keys))


CELLS = [None, True, "x", "", -1, 0, 0.5, 2, 1e30, 2**70, [1], {"a": 1}]


@given(st.data())
def test_any_cell_is_taken_or_refused_clearly(data):
    network = chain(1, 1, trafo=table(TRAFO), switch=table(SWITCH), sgen=table(LOAD))
    for _ in range(2):
        own = network[data.draw(st.sampled_from(sorted(network)))]
        own[data.draw(st.sampled_from(sorted(own)))][0] = data.draw(st.sampled_from(CELLS))
    try:
        problem = feeders.problem(network, reconfigure=data.draw(st.booleans()))
    except InputError as error:
        assert all(own.place.startswith("parameters.") for own in error.faults)  # noqa: PT017
    else:
        design = problem.repair(problem.space.lower[None])
        assert problem.explain(design[0]).summary
