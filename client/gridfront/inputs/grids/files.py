"""A grid's file, whichever its format."""

from pathlib import Path
from typing import Any

from gridfront.inputs.cells import json_text, text
from gridfront.inputs.grids import marks, matpower, matpower_case, pandapower, tables


def is_file(path: Path) -> bool:
    head = text.read_head(path, marks.HEAD_BYTES)
    is_unread = head.startswith(marks.MAT_FILE) or marks.unread_kind(path, head) is not None
    return is_unread or marks.is_grid(_beginning(head))


def read(path: Path, notices: list[str]) -> dict[str, Any]:
    """Adds to `notices`, which go on from the file's name."""
    head = text.read_head(path, marks.HEAD_BYTES)
    if head.startswith(marks.MAT_FILE):
        raise text.problem(f"is a binary MAT-file; expected a .m file, so {matpower_case.WAY}")
    if kind := marks.unread_kind(path, head):
        raise text.problem(f"is {kind}; expected JSON, so {tables.WAY}")
    written = text.decode(text.read_bytes(path))
    if _is_case(path):
        return matpower.read(written, notices)
    return pandapower.read(json_text.parse(written, tables.WAY))


def describe(path: Path) -> dict[str, Any]:
    """What ``gridfront inspect`` shows."""
    notices: list[str] = []
    grid = read(path, notices)
    found = {name: own for name, own in grid.items() if isinstance(own, dict) and "index" in own}
    rows = {
        name: len(own["index"]) for name, own in found.items() if isinstance(own["index"], list)
    }
    levels = {own for own in grid["bus"].get("vn_kv", ()) if type(own) in (int, float)}
    return {
        "format": "MATPOWER case" if _is_case(path) else "pandapower grid",
        "f_hz": None if _is_case(path) else grid["f_hz"],
        "tables": rows,
        "voltages_kv": sorted(levels, reverse=True),
        "load_kw": _power_kw(grid.get("load", {})),
        "sgen_kw": _power_kw(grid.get("sgen", {})),
        "lines_out_of_service": grid.get("line", {}).get("in_service", []).count(False),
        "open_switches": grid.get("switch", {}).get("closed", []).count(False),
        "buses_with_coordinates": sum(own is not None for own in grid["bus"].get("x", ())),
        "notices": [
            f"It is a grid and no series: {marks.WAY}, and checks its values.",
            *(f"It {notice}." for notice in notices),
        ],
    }


def _power_kw(table: tables.Table) -> float:
    """Of the rows in service."""
    ones = [1] * len(table.get("index", ()))
    columns = table.get("p_mw", ()), table.get("scaling", ones), table.get("in_service", ones)
    rows = [row for row in zip(*columns, strict=False) if {*map(type, row)} <= {int, float, bool}]
    return 1000 * sum((p * scaling for p, scaling, is_on in rows if is_on), 0.0)


def _is_case(path: Path) -> bool:
    beginning = _beginning(text.read_head(path, marks.HEAD_BYTES))
    is_json = beginning.startswith("{")
    return not is_json and (path.suffix.lower() == ".m" or marks.is_matpower(beginning))


def _beginning(head: bytes) -> str:
    """Enough of any encoding to tell a format by."""
    return head.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n").lower().lstrip()
