"""The tables of pandapower 2, under the names and rules of pandapower 3."""

from typing import Any

from gridfront.inputs.grids import tables
from gridfront.inputs.grids.tables import Table

_OF_RELEASE_1 = {
    "load": "p_kw", "sgen": "p_kw", "gen": "p_kw", "trafo": "sn_kva", "shunt": "q_kvar",
}  # fmt: skip
_RENAMED = {
    "line": {"imax_ka": ["max_i_ka"]},
    "load": {f"const_{k}_percent": [f"const_{k}_p_percent", f"const_{k}_q_percent"] for k in "zi"},
    "trafo": {
        "vsc_percent": ["vk_percent"],
        "vscr_percent": ["vkr_percent"],
        "tap_dependent_impedance": ["tap_dependency_table"],
        "tp_mid": ["tap_neutral"],
        **{f"tp_st_{own}": [f"tap_step_{own}"] for own in ("percent", "degree")},
        **{f"tp_{own}": [f"tap_{own}"] for own in ("side", "min", "max", "pos", "phase_shifter")},
    },
}


def update(grid: dict[str, Table], versions: list[Any]) -> None:
    """In place. `versions` are those that the net states of itself."""
    for name, key in _OF_RELEASE_1.items():
        table = grid.get(name, {})
        if key in table and not {"p_mw", "sn_mva", "q_mvar"} & table.keys():
            way = "open it with a later pandapower, and save it with to_json"
            raise tables.fault(name, f"the column {key} of pandapower 1, with other signs; {way}")
    for name, renamed in _RENAMED.items():
        table = grid.get(name, {})
        for old, new in renamed.items():
            if old in table and not table.keys() & new:
                table |= dict.fromkeys(new, table.pop(old))
    majors = [str(own).partition(".")[0] for own in versions if own is not None]
    if not majors or {"0", "1", "2"} & set(majors):
        for tap in ("tap", "tap2"):
            _name_tap_changers(grid.get("trafo", {}), tap)


def _name_tap_changers(trafo: Table, tap: str) -> None:
    """pandapower 3 ignores a tap that has no type, and 2 had a flag in its place."""
    if f"{tap}_pos" not in trafo or f"{tap}_changer_type" in trafo:
        return
    none = [None] * len(trafo["index"])
    flags = trafo.pop(f"{tap}_phase_shifter", none)
    percent, degree = (trafo.get(f"{tap}_step_{own}", none) for own in ("percent", "degree"))
    trafo[f"{tap}_changer_type"] = [
        "Ideal" if is_ideal and (by_percent or by_degree) else "Ratio" if by_percent else None
        for is_ideal, by_percent, by_degree in zip(
            *(map(tables.cell, own) for own in (flags, percent, degree)), strict=True
        )
    ]
