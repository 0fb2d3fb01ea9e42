"""Tells a grid's file by how it begins."""

import re
import zipfile
from pathlib import Path

HEAD_BYTES = 2**16
MAT_FILE = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")
WAY = 'a study takes it as network = { file = "grid.json" }'

_PANDAPOWER = re.compile(
    r'"_class"\s*:\s*"pandapowernet"|"bus"\s*:\s*\{\s*"_(?:module|class)"|"vn_kv"\s*:\s*[\[{]'
)
_MATPOWER = re.compile(
    r"^[ \t]*+(?:function[ \[]++(?:mpc|basemva)\b|\w++\.(?:basemva|bus) *=)", re.M
)
_PICKLE = re.compile(rb"\x80[\x02-\x05]")


def is_grid(beginning: str) -> bool:
    """`beginning` is in lower case."""
    return is_pandapower(beginning) or is_matpower(beginning)


def is_pandapower(beginning: str) -> bool:
    return "{" in beginning[:8] and "bus" in beginning and bool(_PANDAPOWER.search(beginning))


def is_matpower(beginning: str) -> bool:
    return ("mpc" in beginning or "basemva" in beginning) and bool(_MATPOWER.search(beginning))


def unread_kind(path: Path, head: bytes) -> str | None:
    """What the file is, if it is in one of pandapower's other formats."""
    if _PICKLE.match(head):
        return "a pickle, which can run code as it is opened"
    if head.startswith(b"SQLite format 3\0"):
        return "an SQLite database"
    if head.startswith(b"PK\x03\x04") and {b"bus", b"dtypes"} <= _sheets(path):
        return "pandapower's workbook"
    return None


def _sheets(path: Path) -> set[bytes]:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as listing:
            return set(re.findall(rb'\bname="(\w+)"', listing.read(HEAD_BYTES)))
    except Exception:  # a damaged archive fails in many ways, and the reader of workbooks says how
        return set()
