"""A MATPOWER case as pandapower's tables that give the same flow.

The columns and the branch's model are those of the MATPOWER User's Manual, appendix B and section
3.2. Buses keep their numbers. Branches and generators are numbered by their rows, from 1.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.inputs.cells.text import problem
from gridfront.inputs.grids import matpower_case, tables
from gridfront.inputs.grids.matpower_case import COLUMNS
from gridfront.sdk import Floats
from gridfront.sdk.errors import show

F_HZ = 50.0
"""A case states susceptances, so any frequency gives the same flow."""
UNLIMITED_KA = 99_999.0
"""For a rating of 0, as in pandapower's own conversions."""

_PQ, _PV, _REF, _ISOLATED = 1, 2, 3, 4
_USED = {
    "bus": ("idx_bus", "BUS_I BUS_TYPE PD QD GS BS VA BASE_KV"),
    "gen": ("idx_gen", "GEN_BUS PG QG VG GEN_STATUS"),
    "branch": ("idx_brch", "F_BUS T_BUS BR_R BR_X BR_B RATE_A TAP SHIFT BR_STATUS"),
}
_NO_BASE = (
    "gives no base voltage for {:,} buses, so 1 kV is taken. Powers and per-unit voltages are "
    "right, and amperes and ohms are not"
)

Columns = dict[str, Floats]
Mask = NDArray[np.bool_]


def read(text: str, notices: list[str]) -> dict[str, Any]:
    """Adds to `notices`."""
    case = matpower_case.read(text)
    base = case.matrices["baseMVA"]
    if base.size != 1 or not 0 < (base_mva := base.item()) < math.inf:
        found = show(base.item() if base.size == 1 else base)
        raise problem(f"has {found} for baseMVA; expected a number above 0")
    if (links := case.matrices.get("dcline")) is not None and links.size:
        _refuse("dcline", links[:, :3][:, -1] != 0, "a DC line in service, which is not modelled")
    bus, gen, branch = (_columns(name, case.matrices[name]) for name in _USED)
    _check_buses(bus)
    if missing := int((bus["BASE_KV"] == 0).sum()):
        notices.append(_NO_BASE.format(missing))
        bus["BASE_KV"] = np.where(bus["BASE_KV"] == 0, 1.0, bus["BASE_KV"])
    with np.errstate(all="ignore"):
        grid = (
            _buses(bus, case.bus_names) | _generators(gen, bus) | _branches(branch, bus, base_mva)
        )
    return {"f_hz": F_HZ} | {name: table for name, table in grid.items() if table["index"]}


def _refuse(name: str, wrong: Mask, message: str, values: Floats | None = None) -> None:
    """`message` has a place for the first wrong row's value."""
    if wrong.any():
        row = int(wrong.argmax())
        raise tables.fault(
            name, message.format("" if values is None else show(values[row])), row + 1
        )


def _columns(name: str, matrix: Floats) -> Columns:
    function, used = _USED[name]
    places = {key: COLUMNS[function][key] for key in used.split()}
    if not len(matrix):
        if name != "branch":
            raise tables.fault(name, "no rows")
        return dict.fromkeys(places, np.empty(0))
    if matrix.shape[1] < (least := max(places.values())):
        raise tables.fault(name, f"{matrix.shape[1]} columns; expected at least {least}")
    columns = {key: matrix[:, place - 1] for key, place in places.items()}
    for key, own in columns.items():
        is_sound = np.isfinite(own) | ((own == math.inf) & (key == "RATE_A"))
        _refuse(name, ~is_sound, f"{{}} for {key}; expected a finite number", own)
    return columns


def _check_buses(bus: Columns) -> None:
    numbers, kinds, kv = bus["BUS_I"], bus["BUS_TYPE"], bus["BASE_KV"]
    is_wrong = (numbers < 0) | (numbers >= 2**53) | (numbers % 1 != 0)
    _refuse("bus", is_wrong, "{} for BUS_I; expected a whole number from 0", numbers)
    is_repeat = np.ones(len(numbers), bool)
    is_repeat[np.unique(numbers, return_index=True)[1]] = False
    _refuse("bus", is_repeat, "a second bus {}; give each its own number", numbers)
    _refuse("bus", ~np.isin(kinds, (1, 2, 3, 4)), "{} for BUS_TYPE; expected 1, 2, 3 or 4", kinds)
    _refuse("bus", kv < 0, "{} for BASE_KV; expected a number above 0", kv)


def _rows_of(name: str, key: str, columns: Columns, bus: Columns) -> NDArray[np.intp]:
    numbers, known = columns[key], bus["BUS_I"]
    _refuse(name, ~np.isin(numbers, known), f"{{}} for {key}, which is no bus's number", numbers)
    order = known.argsort()
    return order[np.searchsorted(known, numbers, sorter=order)]


def _table(rows: Mask, **columns: Any) -> tables.Table:
    return tables.plain(
        {key: np.broadcast_to(own, rows.shape)[rows].tolist() for key, own in columns.items()}
    )


def _buses(bus: Columns, names: list[str] | None) -> dict[str, tables.Table]:
    index, kv, is_on = bus["BUS_I"].astype(int), bus["BASE_KV"], bus["BUS_TYPE"] != _ISOLATED
    buses = _table(np.ones(len(index), bool), index=index, vn_kv=kv, in_service=is_on)
    if names and len(names) == len(index):
        buses["name"] = list(map(tables.cell, names))
    at = {"index": index, "bus": index, "in_service": is_on}
    p, q, g, b = (bus[key] for key in ("PD", "QD", "GS", "BS"))
    return {
        "bus": buses,
        "load": _table((p != 0) | (q != 0), **at, p_mw=p, q_mvar=q),
        "shunt": _table((g != 0) | (b != 0), **at, p_mw=g, q_mvar=-b, vn_kv=kv, step=1),
    }


def _generators(gen: Columns, bus: Columns) -> dict[str, tables.Table]:
    """A bus of any type that has no generator in service is a PQ bus."""
    rows = _rows_of("gen", "GEN_BUS", gen, bus)
    kinds, held = bus["BUS_TYPE"][rows], gen["VG"]
    is_on = (gen["GEN_STATUS"] > 0) & (kinds != _ISOLATED)
    if not (is_source := is_on & (kinds == _REF)).any():
        raise problem("has no generator in service at a reference bus, which is one of type 3")
    first = np.zeros(len(bus["BUS_I"]), int)
    sources, at_first = np.unique(rows[is_source], return_index=True)
    first[sources] = np.flatnonzero(is_source)[at_first]
    message = "{} for VG, which differs from another generator's at that bus; make them equal"
    _refuse("gen", is_source & (held != held[first[rows]]), message, held)
    index = np.arange(1, len(rows) + 1)
    at = {"index": index, "bus": gen["GEN_BUS"].astype(int), "in_service": is_on}
    is_first = is_source & (first[rows] == index - 1)
    return {
        "ext_grid": _table(is_first, **at, vm_pu=held, va_degree=bus["VA"][rows]),
        "sgen": _table(kinds == _PQ, **at, p_mw=gen["PG"], q_mvar=gen["QG"]),
        "gen": _table(kinds == _PV, **at, p_mw=gen["PG"], vm_pu=held),
    }


def _branches(branch: Columns, bus: Columns, base_mva: float) -> dict[str, tables.Table]:
    r, x, b, rate, tap, shift, status = (branch[key] for key in _USED["branch"][1].split()[2:])
    ends = [_rows_of("branch", key, branch, bus) for key in ("F_BUS", "T_BUS")]
    (start, end), (start_kv, end_kv), kinds = (
        [own[rows] for rows in ends]
        for own in (bus["BUS_I"].astype(int), bus["BASE_KV"], bus["BUS_TYPE"])
    )
    _refuse("branch", ~np.isin(status, (0, 1)), "{} for BR_STATUS; expected 0 or 1", status)
    _refuse("branch", rate < 0, "{} for RATE_A; expected MVA, or 0 for no limit", rate)
    _refuse("branch", tap < 0, "{} for TAP; expected a ratio, or 0 for a line", tap)
    _refuse("branch", (r == 0) & (x == 0), "no impedance; give it one, or make its buses one")
    ratio = np.where(tap == 0, 1.0, tap)
    is_line = (ratio == 1) & (shift == 0) & (start_kv == end_kv)
    for key, is_wrong in (("BR_B", b != 0), ("BR_R", r < 0), ("BR_X", x < 0)):
        message = (
            f"{{}} for {key} of a branch with a ratio, a shift or two base voltages; no "
            "transformer is equal to that, so split it into a transformer and a line"
        )
        _refuse("branch", is_wrong & ~is_line, message, branch[key])

    is_on = (status == 1) & (kinds[0] != _ISOLATED) & (kinds[1] != _ISOLATED)
    own = {"index": np.arange(1, len(r) + 1), "in_service": is_on, "parallel": 1}
    is_rated, base_ohm = (rate > 0) & (rate < math.inf), start_kv**2 / base_mva
    line = _table(
        is_line, **own, from_bus=start, to_bus=end, length_km=1.0, df=1.0,
        r_ohm_per_km=r * base_ohm, x_ohm_per_km=x * base_ohm, g_us_per_km=0.0,
        c_nf_per_km=1e9 * b / base_ohm / (2 * math.pi * F_HZ),
        max_i_ka=np.where(is_rated, rate / (math.sqrt(3) * start_kv), UNLIMITED_KA),
    )  # fmt: skip
    # The ratio is at the start, so it goes into that winding's rated voltage. In per unit of the
    # rated voltages the impedance is then the same from either side.
    rated_kv = start_kv * ratio
    is_down = np.where(start_kv == end_kv, ratio >= 1, start_kv > end_kv)
    rated_mva = np.where(is_rated, rate, UNLIMITED_KA * math.sqrt(3) * np.maximum(rated_kv, end_kv))
    trafo = _table(
        ~is_line, **own, sn_mva=rated_mva, df=1.0, pfe_kw=0.0, i0_percent=0.0,
        hv_bus=np.where(is_down, start, end), lv_bus=np.where(is_down, end, start),
        vn_hv_kv=np.where(is_down, rated_kv, end_kv), vn_lv_kv=np.where(is_down, end_kv, rated_kv),
        vk_percent=100 * np.hypot(r, x) * rated_mva / base_mva,
        vkr_percent=100 * r * rated_mva / base_mva,
        shift_degree=np.where(is_down, shift, 0 - shift),
    )  # fmt: skip
    return {"line": line, "trafo": trafo}
