"""Cuts a MATLAB file into statements, and reads the matrices and lists of names written in them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridfront.inputs.cells.text import problem
from gridfront.inputs.grids import tables
from gridfront.inputs.grids.matlab_expressions import NUMBER, UnreadError, Workspace, number
from gridfront.sdk import Floats
from gridfront.sdk.errors import show

MAX_STATEMENTS, MAX_LINES = 2_000, 1_000_000

# Stands for the end of a line that "..." continues: a space to MATLAB, and a line to its reader.
_CONTINUED = "\f"
# After a name or a bracket, an apostrophe transposes.
_TEXT = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_REMARK = re.compile(rf"{_TEXT}|(?P<remark>[%#]|\.\.\.)")
_OUTSIDE = re.compile(rf"{_TEXT}|[\[\](){{}};,\n]")
_INSIDE = re.compile(rf"{_TEXT}|[\[\](){{}}]")
_NUMBER = re.compile(rf"[-+]?{NUMBER}")


class Statement(NamedTuple):
    line: int
    text: str


def statements(text: str) -> Iterator[Statement]:
    code = "".join(_without_remarks(text.replace(_CONTINUED, " "))) + "\n"
    start = at = depth = count = 0
    line = 1
    while found := (_INSIDE if depth else _OUTSIDE).search(code, at):
        at, mark = found.end(), found[0]
        depth += (mark in ("[", "(", "{")) - (mark in ("]", ")", "}"))
        if depth < 0:
            raise problem(
                f"has a {mark} in line {line + _lines(code[start:at]):,} that closes nothing"
            )
        if mark in (";", ",", "\n"):
            if own := code[start : at - 1].strip():
                yield Statement(line, own)
            line, start, count = (
                line + _lines(code[start:at]),
                at,
                count + bool(own or mark != "\n"),
            )
            if count > MAX_STATEMENTS:
                raise problem(f"has more statements than the limit of {MAX_STATEMENTS:,}")
    if depth:
        raise problem(f"has a bracket in line {line:,} that is never closed; is the file whole?")


def matrix(name: str, body: str, line: int, workspace: Workspace) -> Floats:
    """`body` is what stands between its brackets, from `line` on."""
    rows: list[list[float]] = []
    for written in body.split("\n"):
        for row in filter(str.strip, written.split(";")):
            cells = row.replace(",", " ").split(maxsplit=tables.MAX_ROWS)
            tables.check_size(name, len(rows) + 1, len(cells))
            try:
                if rows and len(cells) != len(rows[0]):
                    raise UnreadError(f"{len(cells):,} values; the first row has {len(rows[0]):,}")
                rows.append([_cell(own, workspace) for own in cells])
            except UnreadError as error:
                where = f"the table {name}, row {len(rows) + 1:,} (line {line:,})"
                raise problem(f"has, in {where}, {error}") from None
        line += 1 + written.count(_CONTINUED)
    return np.array(rows, dtype=float) if rows else np.empty((0, 0))


def texts(written: str) -> list[str] | None:
    """Those of a list in braces, if it holds nothing else."""
    if not re.fullmatch(r"\{[\s,;]*\}'?", re.sub(_TEXT, "", written)):
        return None
    return [own[1:-1].replace(own[0] * 2, own[0]).strip() for own in re.findall(_TEXT, written)]


def _cell(written: str, workspace: Workspace) -> float:
    if _NUMBER.fullmatch(written):
        return number(written)
    try:
        if (found := workspace.value(written)).size == 1:
            return float(found.item())
    except UnreadError as error:
        raise UnreadError(f"{show(written)}; expected a number, and {error}") from None
    raise UnreadError(f"{show(written)}; expected one number")


def _without_remarks(text: str) -> Iterator[str]:
    if (count := text.count("\n")) > MAX_LINES:
        raise problem(f"has {count:,} lines; the limit is {MAX_LINES:,}")
    blocks, is_continued = 0, False
    for line in text.split("\n"):
        blocks += (bare := line.strip()) in ("%{", "#{")
        if blocks or bare.startswith(("%", "#")):
            blocks -= bool(blocks) and bare in ("%}", "#}")
            yield _CONTINUED if is_continued else "\n"
            continue
        remark = next((own for own in _REMARK.finditer(line) if own["remark"]), None)
        is_continued = remark is not None and remark[0] == "..."
        yield line[: remark.start() if remark else None] + (_CONTINUED if is_continued else "\n")


def _lines(code: str) -> int:
    return code.count("\n") + code.count(_CONTINUED)
