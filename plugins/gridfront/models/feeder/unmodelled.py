"""What a grid's file may hold that would change its flow, and that this model leaves out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridfront.models.feeder.rows import Columns, Rows
from gridfront.sdk import Fault, Mask
from gridfront.sdk.errors import show

_MODELLED = {"bus", "line", "trafo", "switch", "load", "sgen", "ext_grid"}
# Others of pandapower's, and a user's own, are known by having both a bus and a state.
_INSTEAD = {
    "gen": "state its power as an sgen",
    "shunt": "state its power as a load",
    "storage": "state its power as a load",
    "motor": "state its power as a load",
    "asymmetric_load": "state its three phases as one load",
    "asymmetric_sgen": "state its three phases as one sgen",
    "trafo3w": "state it as three trafos in a star",
    "impedance": "state it as a line",
    "controller": "put what it would set in the file",
    **dict.fromkeys(("ward", "xward", "dcline", "svc", "ssc", "tcsc", "vsc", "line_dc"), ""),
}
# pandapower's options, with the values under which its flow is ours.
_OPTIONS = {
    "trafo_model": ("t",),
    "trafo_loading": ("current",),
    "calculate_voltage_angles": (True,),
    "consider_line_temperature": (False,),
    "tdpf": (False,),
    "enforce_p_lims": (False,),
    "enforce_q_lims": (False,),
    "distributed_slack": (False,),
    "neglect_open_switch_branches": (False,),
}


def refuse_tables(network: Mapping[str, Any], bus: Columns, faults: list[Fault]) -> None:
    dead = set(bus["index"][~bus["in_service"]].tolist())
    for name, table in network.items():
        if name in _MODELLED or not isinstance(table, Mapping) or "index" not in table:
            continue
        if name in _INSTEAD or ("in_service" in table and any("bus" in key for key in table)):
            rows = Rows(network, name, faults)
            acts = rows.flag("in_service", blank=True)
            acts &= [
                not (isinstance(own, int | float) and own in dead) for own in rows.cells("bus")
            ]
            if name in ("storage", "shunt"):
                powers = zip(rows.cells("p_mw"), rows.cells("q_mvar"), strict=True)
                acts &= [own != (0, 0) for own in powers]
                acts &= [own != 0 for own in rows.cells("step" if name == "shunt" else "scaling")]
            way = f", or {_INSTEAD[name]}" if _INSTEAD.get(name) else ""
            rows.refuse(acts, f"would change the flow, and is not modelled; {_OUT}{way}")
    options = network.get("user_pf_options")
    for key, value in options.items() if isinstance(options, Mapping) else ():
        if value not in _OPTIONS.get(key, (value,)):
            expected = f"which is not modelled; expected {show(_OPTIONS[key][0])}"
            faults.append(Fault(f"network.user_pf_options.{key}", f"is {show(value)}, {expected}"))


_OUT = "take it out of service"


def refuse_loads(rows: Rows, acts: Mask) -> None:
    for column in (f"const_{kind}{part}_percent" for kind in "zi" for part in ("", "_p", "_q")):
        share = rows.number(column, default=0, blank=True)
        rows.expect(column, acts & (share != 0), "0, since only constant power is modelled")


def refuse_transformers(rows: Rows, acts: Mask) -> None:
    plain = "since only taps that change the ratio by equal steps are modelled"
    for column in ("tap_dependency_table", "tap2_dependency_table"):
        rows.expect(column, acts & rows.flag(column, False, blank=True), f"false, {plain}")
    kind, moved = rows.text("tap_changer_type"), acts & (tap_steps(rows) != 0)
    angle = rows.number("tap_step_degree", default=0, blank=True)
    rows.expect("tap_changer_type", moved & ~np.isin(kind, ["", "Ratio"]), f"Ratio, {plain}")
    rows.expect("tap_step_degree", moved & (kind == "Ratio") & (angle != 0), f"0, {plain}")
    second = acts & (tap_steps(rows, "tap2") != 0) & (rows.text("tap2_changer_type") != "")
    rows.expect("tap2_pos", second, "tap2_neutral, since a second tap changer is not modelled")
    for column in ("leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"):
        uneven = acts & (rows.number(column, default=0.5, blank=True) != 0.5)
        rows.expect(column, uneven, "0.5, since only an even split is modelled")


def tap_steps(rows: Rows, tap: str = "tap") -> Any:
    """From the neutral position. As in pandapower, there are none if either is blank."""
    position, neutral = (
        rows.number(f"{tap}_{own}", default=np.nan, blank=True) for own in ("pos", "neutral")
    )
    return np.nan_to_num(position - neutral)
