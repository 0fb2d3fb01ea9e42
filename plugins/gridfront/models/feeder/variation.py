"""How the file's loads and static generators vary over time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.parameters import FeederParameters, Variation
from gridfront.models.feeder.rows import Columns, Finder, Rows
from gridfront.sdk import Fault, Floats, Indices, InputError
from gridfront.sdk.errors import show, way_out

_KEYS = {"load": "loads", "sgen": "static_generators"}


def vary(
    grid: Grid, parameters: FeederParameters, steps: int
) -> tuple[Grid, dict[str, Floats], list[str]]:
    """The grid with each element's `profile`; the profiles, by name; and notices."""
    profiles, notices, tables = {"constant": np.ones(steps)}, [], {}
    for kind, key in _KEYS.items():
        table = tables[kind] = {name: own.copy() for name, own in getattr(grid, kind).items()}
        entries: list[Variation] = getattr(parameters, key)
        owner, scaling = _owners(grid, kind, entries, parameters.network), table["scaling"].copy()
        for number, entry in enumerate(entries):
            rows = np.flatnonzero(owner == number)
            table["profile"][rows], table["scaling"][rows] = len(profiles), 1
            profiles[f"{key}_{number}"] = _follow(table, rows, entry, f"{key}[{number}]")
        words, acts = key.replace("_", " "), table["in_service"]
        if len(replaced := scaling[(owner >= 0) & (scaling != 1) & acts]):
            notices.append(
                f"The file scales {len(replaced):,} {words}, the first by {replaced[0]:g}. Their "
                "series take the place of that."
            )
        if steps > 1 and (steady := np.sum((owner < 0) & acts & (scaling * table["p_mw"] != 0))):
            notices.append(
                f"{steady:,} of the {words} have no series in parameters.{key}, so they keep the "
                "file's power at every step."
            )
    return replace(grid, load=tables["load"], sgen=tables["sgen"]), profiles, notices


def _follow(table: Columns, rows: Indices, entry: Variation, place: str) -> Floats:
    """The profile, after setting the rows' powers to go with it."""
    if entry.scaling is not None:
        return entry.scaling
    series = entry.power if entry.shape is None else entry.shape
    assert series is not None
    peak = float(np.abs(series).max())
    if entry.shape is not None and not peak:
        raise InputError(Fault(f"{place}.shape", "is always 0, so it has no peak to scale"))
    if entry.power is not None:
        active, reactive = table["p_mw"][rows], table["q_mvar"][rows]
        if len(odd := rows[(active == 0) & (reactive != 0)]):
            found = f"row {table['index'][odd[0]]} has only reactive power, and so no power factor"
            raise InputError(Fault(f"{place}.power", f"cannot be used: {found}; use scaling"))
        table["q_mvar"][rows] = reactive / np.where(active, active, 1) * peak / 1000
        table["p_mw"][rows] = peak / 1000
    return series / (peak or 1)


def _owners(
    grid: Grid, kind: str, entries: Sequence[Variation], network: Mapping[str, Any]
) -> Indices:
    """By row: its entry, or -1. A name comes before a group, and a group before all."""
    table, key = getattr(grid, kind), _KEYS[kind]
    owner = np.full(len(table["index"]), -1)
    if not entries:
        return owner
    finder, groups = Finder({kind: table}), _groups(grid, kind, network)
    ranks = np.array([2 if own.names else 1 if own.group else 0 for own in entries] + [-1])
    for number in np.argsort(ranks[:-1], kind="stable").tolist():
        entry, place, rows = entries[number], f"{key}[{number}]", np.arange(len(owner))
        if entry.names:
            rows = finder.find(entry.names, f"{place}.names")[kind]
        elif entry.group in groups:
            rows = groups[entry.group]
        elif entry.group:
            way = way_out(entry.group, groups) if groups else "the file has none, so use names"
            raise InputError(Fault(f"{place}.group", f"is {show(entry.group)}; {way}"))
        if not len(rows):
            raise InputError(Fault(place, f"is for nothing, as the file has no such {kind}"))
        if len(twice := rows[ranks[owner[rows]] == ranks[number]]):
            both = f"and {key}[{owner[twice[0]]}] are both for {grid.label(kind, twice[0])}"
            raise InputError(Fault(place, f"{both}; give it one series"))
        owner[rows] = number
    return owner


def _groups(grid: Grid, kind: str, network: Mapping[str, Any]) -> dict[str, Indices]:
    """One of the file's groups hides a type of the same name, and a type a zone."""
    table, groups = getattr(grid, kind), dict[str, Indices]()
    for labels in (grid.bus["zone"][table["bus"]], table["type"]):
        groups |= {own: np.flatnonzero(labels == own) for own in dict.fromkeys(labels) if own}
    faults: list[Fault] = []
    rows = Rows(network, "group", faults)
    is_own, names = rows.text("element_type") == kind, rows.text("name")
    members = rows.place("element_index", table, kind, is_own)
    if faults:
        raise InputError(faults)
    return groups | {own: members[is_own & (names == own)] for own in names[is_own]}
