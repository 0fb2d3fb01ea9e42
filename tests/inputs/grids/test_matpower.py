import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.inputs import inspection
from gridfront.inputs.grids import matpower
from gridfront.inputs.grids.matlab_expressions import Workspace
from gridfront.sdk import InputError

PANDAPOWER = Path(sys.prefix) / "pandapower"
CASE = """function mpc = three
% It's made up; mpc.baseMVA = 7;
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [ %% in kW
  5 3 0   0  0 0 1 1 15 20 1 1.1 0.9;
  7 1 100 60 0 0 1 1 0  20 1 1.1 0.9
  9, 1, 9e1, .4E2, 0, 0, ... the rest
     1, 1, 0, 40/2, 1, 1.1, 0.9;
];
mpc.gen = [5 0 0 Inf -Inf 1.02 100 1 10 0];
mpc.branch = [
  5 7 4 2 0.01 3 0 0 0 0 1 -360 360;
% 5 9 4 2 0    0 0 0 0 0 1 -360 360;
  7 9 8 6 0    0 0 0 0 0 0 -360 360;
];
mpc.gencost = [2 0 0 3 0 20 0];
mpc.bus_name = {'Mill; 100%'; 'O''Neil'; 'c]'};
"""
CONVERTED = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[~, ~, R, X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [R X]) = mpc.branch(:, [R X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


def read(more=""):
    return matpower.read(CASE + more, [])


def test_a_case_in_ohms_and_kw():
    grid = read(CONVERTED)
    assert grid.keys() == {"f_hz", "bus", "load", "ext_grid", "line"}
    assert (grid["bus"]["index"], grid["bus"]["vn_kv"]) == ([5, 7, 9], [20] * 3)
    assert grid["bus"]["name"] == ["Mill; 100%", "O'Neil", "c]"]
    assert (grid["load"]["bus"], grid["load"]["p_mw"]) == ([7, 9], approx([0.1, 0.09]))
    assert (grid["ext_grid"]["vm_pu"], grid["ext_grid"]["va_degree"]) == ([1.02], [15])
    line = grid["line"]
    assert (line["index"], line["in_service"]) == ([1, 2], [True, False])
    assert line["r_ohm_per_km"] + line["x_ohm_per_km"] == approx([4, 8, 2, 6])
    assert line["max_i_ka"] == approx([3 / 20 / math.sqrt(3), 99_999])


def test_statements_hold_in_their_order():
    more = """
    pf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf)), mpc.bus(:, PD) = mpc.bus(:, PD) .* pf
    %{
    mpc.bus(:, PD) = 0;
    %}
    note = datestr(now); disp('done'); mpc.gencost(:, 5) = rand(1);
    mpc.branch(2:end, 11) = 1;
    return
    mpc.bus(:, PD) = 0;
    """
    grid = read(CONVERTED + more)
    assert grid["load"]["p_mw"] + grid["load"]["q_mvar"] == approx([0.08, 0.072, 0.06, 0.054])
    assert grid["line"]["in_service"] == [True, True]


@pytest.mark.parametrize(
    ("written", "value"),
    [("-2^2", -4), ("2^-1", 0.5), ("2^3^2", 64), ("8/2/2", 2), ("1-2-3", -4), ("2.^2*3", 12),
     ("1./4", 0.25), ("1d2", 100), ("2*-3", -6), ("sqrt(4)^3", 8)],
)  # fmt: skip
def test_arithmetic_is_matlabs(written, value):
    assert Workspace().value(written).item() == value


def test_generators_shunts_and_isolated_buses():
    grid = read("""
        mpc.gen = [5 0 0 0 0 1 0 1; 5 0 0 0 0 1 0 1; 7 2 1 0 0 1 0 1; 9 3 0 0 0 1.01 0 1];
        mpc.bus(3, [2 5 6]) = [2 0.1 0.3];""")
    assert grid["ext_grid"]["index"] == [1]
    assert (grid["sgen"]["index"], grid["sgen"]["p_mw"], grid["sgen"]["q_mvar"]) == ([3], [2], [1])
    assert (grid["gen"]["bus"], grid["gen"]["vm_pu"]) == ([9], [1.01])
    assert (grid["shunt"]["p_mw"], grid["shunt"]["q_mvar"]) == ([0.1], [-0.3])
    grid = read("mpc.bus(2, 2) = 4;")
    assert grid["bus"]["in_service"] == [True, False, True]
    assert grid["line"]["in_service"] + grid["load"]["in_service"] == [False, False, False, True]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("mpc = scale_load(2, mpc);", "line 19 .*'mpc = scale_load"),
        ("\nif true\nmpc.bus(2, 3) = 0;\nend", "line 20 .*'if true'"),
        ("for k = 1:2, mpc.bus(k, 3) = 0; end", "line 19 .*'for k = 1:2'"),
        ("my_changes", "line 19 .*only assignments"),
        ("k = rand(1);\nmpc.bus(2, 3) = k;", "line 20 .*'k', of line 19, is not understood"),
        ("k = 1; k(3) = 2; mpc.bus(2, 3) = k;", "'k', of line 19"),
        ("mpc.bus(:, PD) = 0;", "'PD' is not known"),
        ("mpc.bus(:, 3) /= 2;", "line 19"),
        ("mpc.bus(2, :) = [];", "differ in size"),
        ("mpc.bus(4, 3) = 1;", "the index 4 is not one from 1 to 3"),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / mpc.bus(:, 4);", "not one of cell by cell"),
        ("mpc.bus = mpc.bus';", "not understood"),
        ("mpc.gen = [5 0 0 0 0 1 - 0.1 0 1];", "table gen, row 1 \\(line 19\\), '-'"),
        ("mpc.gen = [\n5 0 0 0 0 1 0 1\n7 0];", "table gen, row 2 \\(line 21\\), 2 values"),
        ("mpc.gen = [5 0 0", "bracket in line 19 that is never closed"),
        ("mpc.gen = [5 0 0];", "3 columns; expected at least 8"),
        ("mpc.gen = [5 0 0 0 0 1 0 1; 5 0 0 0 0 1.1 0 1];", "gen, row 2, 1.1 for VG"),
        ("mpc.gen(1, 8) = 0;", "no generator in service at a reference bus"),
        ("mpc.bus(2, 3) = sqrt(-1);", "bus, row 2, nan for PD"),
        ("mpc.bus(2, 1) = 5;", "bus, row 2, a second bus 5"),
        ("mpc.branch(2, 2) = 8;", "branch, row 2, 8 for T_BUS, which is no bus"),
        ("mpc.branch(1, 9) = 1.05;", "branch, row 1, 0.01 for BR_B"),
        ("mpc.branch(1, 3:4) = 0;", "branch, row 1, no impedance"),
        ("mpc.dcline = [5 7 1 10];", "dcline, row 1, a DC line in service"),
        ("mpc.bus3p = [1 1];", "mpc.bus3p in line 19"),
        ("mpc.baseMVA = 0;", "0 for baseMVA"),
        ("k = 1;" * 2001, "more statements than the limit"),
    ],
    ids=lambda own: own[:30],
)
def test_what_is_refused(more, words):
    with pytest.raises(InputError, match=words):
        read(more)


def test_inspect(tmp_path):
    text = CASE + CONVERTED + "mpc.bus(:, BASE_KV) = 0;"
    (tmp_path / "three.m").write_text(text, "utf-8-sig", newline="\r\n")
    found = inspection.inspect({"file": str(tmp_path / "three.m")})
    assert (found["format"], found["load_kw"]) == ("MATPOWER case", approx(190))
    assert "no base voltage for 3 buses" in found["notices"][1]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.integers(0, len(CASE + CONVERTED)),
    st.integers(0, 3),
    st.text("[](){};,:='%.-^1e \n", max_size=3),
)
def test_a_damaged_case_gives_a_fault_or_a_grid(at, cut, put):
    text = CASE + CONVERTED
    try:
        grid = matpower.read(text[:at] + put + text[at + cut :], [])
    except InputError:
        return
    assert set(grid["ext_grid"]["bus"]) <= set(grid["bus"]["index"])


@pytest.mark.slow
@pytest.mark.skipif(not PANDAPOWER.is_dir(), reason="`make test` installs pandapower apart")
def test_pandapowers_voltages_solve_matpowers_equations(tmp_path):
    rng, size = np.random.default_rng(3), 24
    bus, branch = np.zeros((size, 13)), np.zeros((size + 3, 13))
    bus[:, 0], bus[:, 1], bus[0, 1] = np.arange(1, size + 1), 1, 3
    bus[:, 2:4], bus[:, 9] = rng.uniform(0, 0.1, (size, 2)), rng.choice([20, 20, 20, 10], size)
    ends = [(n, rng.integers(n)) for n in [*range(1, size), 9, 14, 17, 21]]
    ends = np.array([rng.permutation(pair) for pair in ends])
    branch[:, :2], branch[:, 10] = ends + 1, 1
    branch[:, 2:4] = rng.uniform(0.01, 0.04, (len(ends), 2))
    branch[:, [5, 8, 9]] = np.transpose(
        [rng.choice(own, len(ends)) for own in ([0, 5], [0, 0, 0.98, 1.03], [0, 0, 0, 2])]
    )
    branch[:, 4] = 0.01 * ((np.ptp(bus[ends, 9], axis=1) == 0) & ~branch[:, 8:10].any(axis=1))
    text = "mpc.baseMVA = 10; mpc.gen = [1 0 0 0 0 1.03 0 1];"
    for name, rows in (("bus", bus), ("branch", branch)):
        text += f"mpc.{name} = [{';'.join(' '.join(map(str, row)) for row in rows.tolist())}];"
    grid = matpower.read(text, [])
    f_hz = grid.pop("f_hz")
    assert min(len(grid[name]["index"]) for name in ("line", "trafo")) > 3
    (tmp_path / "grid.json").write_text(json.dumps(grid), "utf-8")
    flow = f"""
import json, pandapower as pp
net = pp.create_empty_network(f_hz={f_hz})
makers = dict(bus=pp.create_bus, load=pp.create_load, ext_grid=pp.create_ext_grid,
    line=pp.create_line_from_parameters, trafo=pp.create_transformer_from_parameters)
grid = json.load(open("grid.json", encoding="utf-8"))
for name, make in makers.items():
    for row in zip(*grid[name].values()):
        make(net, **dict(zip(grid[name], row)))
pp.runpp(net, numba=False, tolerance_mva=1e-9)
print(json.dumps([list(net.res_bus.vm_pu), list(net.res_bus.va_degree)]))
"""
    environment = os.environ | {"PYTHONPATH": str(PANDAPOWER)}
    printed = subprocess.check_output([sys.executable, "-c", flow], env=environment, cwd=tmp_path)
    magnitude, angle = np.array(json.loads(printed))
    voltage, current = magnitude * np.exp(1j * np.radians(angle)), np.zeros(size, complex)
    # Equation 3.1 of the MATPOWER User's Manual.
    for (a, b), (r, x, charging, ratio, shift) in zip(
        ends, branch[:, [2, 3, 4, 8, 9]], strict=True
    ):
        y, tap = 1 / (r + 1j * x), (ratio or 1) * np.exp(1j * np.radians(shift))
        current[a] += (y + 0.5j * charging) / abs(tap) ** 2 * voltage[a] - y / tap.conj() * voltage[
            b
        ]
        current[b] += (y + 0.5j * charging) * voltage[b] - y / tap * voltage[a]
    assert magnitude[0] == approx(1.03)
    assert -10 * (voltage * current.conj())[1:] == approx(
        (bus[:, 2] + 1j * bus[:, 3])[1:], abs=1e-8
    )
