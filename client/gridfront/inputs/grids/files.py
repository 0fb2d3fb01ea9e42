"""A grid's file, whichever its format."""

from pathlib import Path
from typing import Any

from gridfront.inputs.cells import json_text, text
from gridfront.inputs.grids import marks, pandapower, tables


def is_file(path: Path) -> bool:
    head = text.read_head(path, marks.HEAD_BYTES)
    return marks.is_grid(_beginning(head)) or marks.unread_kind(path, head) is not None


def read(path: Path) -> dict[str, Any]:
    if kind := marks.unread_kind(path, text.read_head(path, marks.HEAD_BYTES)):
        raise text.problem(f"is {kind}; expected JSON, so {tables.WAY}")
    return pandapower.read(json_text.parse(text.decode(text.read_bytes(path)), tables.WAY))


def _beginning(head: bytes) -> str:
    """Enough of any encoding to tell a format by."""
    return head.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n").lower().lstrip()
