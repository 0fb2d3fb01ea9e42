"""One table of a grid, read column by column. A mistake names the table and the row."""

import fnmatch
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Fault, Floats, Indices, InputError, Mask
from gridfront.sdk.errors import nearest, show

Columns = dict[str, NDArray[Any]]
"""A checked table, under pandapower's names. ``index`` and ``name`` are always there."""

_MOST_NAMED = 3
_RANGES: dict[str, Callable[[Floats], Mask]] = {
    "a number": np.isfinite,
    "a number from 0": lambda values: values >= 0,
    "a number above 0": lambda values: values > 0,
    "a whole number from 1": lambda values: (values >= 1) & (values == np.rint(values)),
}
ANY, FROM_ZERO, POSITIVE, COUNT = _RANGES


class Rows:
    """Mistakes gather in `faults`, so that the user hears of all at once."""

    def __init__(self, network: Mapping[str, Any], name: str, faults: list[Fault]) -> None:
        self.name, self._faults = name, faults
        self._cells = network.get(name) or {"index": []}
        index = self._cells.get("index") if isinstance(self._cells, Mapping) else None
        if not isinstance(index, list) or not all(
            isinstance(column, list) and len(column) == len(index)
            for column in self._cells.values()
        ):
            expected = "expected lists of equal length, one of them index"
            raise InputError(Fault(f"network.{name}", f"is no table; {expected}"))
        self._labels = [int(own) if _is_whole(own) else own for own in index]

    def __len__(self) -> int:
        return len(self._labels)

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def cells(self, column: str) -> list[Any]:
        return list(self._cells.get(column, [None] * len(self)))

    def refuse(self, wrong: Iterable[bool], message: str | Callable[[int], str]) -> None:
        """`message` follows "row 7", and may depend on the row's position."""
        rows = np.flatnonzero(np.fromiter(wrong, bool)).tolist()
        names = self.text("name") if rows else np.empty(0)
        for count, row in enumerate(rows[:_MOST_NAMED], 1):
            named = f" ({show(names[row])})" if names[row] else ""
            text = message if isinstance(message, str) else message(row)
            if count == _MOST_NAMED < len(rows):
                text += f" ({len(rows) - count:,} more rows like it)"
            place = f"network.{self.name}"
            self._faults.append(Fault(place, f"row {show(self._labels[row])}{named} {text}"))

    def expect(self, column: str, wrong: Iterable[bool], expected: str) -> None:
        cells = self.cells(column)

        def message(row: int) -> str:
            found = f"no {column}" if cells[row] is None else f"{column} = {show(cells[row])}"
            return f"has {found}; expected {expected}"

        self.refuse(wrong, message)

    def identities(self) -> Columns:
        seen: dict[Any, int] = {}
        whole = list(map(_is_whole, self._labels))
        index = [own if ok else -1 for own, ok in zip(self._labels, whole, strict=True)]
        self.refuse((not ok for ok in whole), "has an index that is no whole number")
        twice = [whole[row] and seen.setdefault(own, row) != row for row, own in enumerate(index)]
        self.refuse(twice, "is there twice; give each row its own index")
        return {"index": np.array(index, np.int64), "name": self.text("name")}

    def number(
        self, column: str, expected: str = ANY, default: float | None = None, blank: bool = False
    ) -> Floats:
        """`default` stands for a column that is missing, and with `blank` for an empty cell too."""
        if column not in self and default is not None:
            return np.full(len(self), float(default))
        cells = self.cells(column)
        values = np.array([own if _is_number(own) else math.nan for own in cells], np.float64)
        empty = np.array([own is None and blank for own in cells], bool)
        wrong = ~(empty | (np.isfinite(values) & _RANGES[expected](values)))
        self.expect(column, wrong, expected)
        return np.where(wrong, 1.0, np.where(empty, default or 0.0, values))

    def flag(self, column: str, default: bool | None = True, blank: bool = False) -> Mask:
        if column not in self and default is not None:
            return np.full(len(self), default)
        cells = [default if own is None and blank else own for own in self.cells(column)]
        self.expect(column, (own not in (0, 1) for own in cells), "true or false")
        return np.array([own == 1 for own in cells], bool)

    def text(self, column: str) -> NDArray[Any]:
        cells = self.cells(column)
        texts = [own if isinstance(own, str) else "" if own is None else show(own) for own in cells]
        return np.array(texts, dtype=object)

    def place(self, column: str, other: Columns, table: str, among: Mask | None = None) -> Indices:
        """The positions in `other` of the indices in this column, in the rows `among`."""
        at = {own: row for row, own in enumerate(other["index"].tolist())}
        found = [at.get(own, -1) if _is_number(own) else -1 for own in self.cells(column)]
        rows = np.array(found, np.intp)
        wrong = (rows < 0) if among is None else (rows < 0) & among
        self.expect(column, wrong, f"an index of the table {table}")
        return rows


class Finder:
    """Finds what a study names: by its name, its index, a label such as line_7, or a pattern."""

    def __init__(self, tables: Mapping[str, Columns]) -> None:
        """A bare index is of the first table."""
        self._tables, self._kinds = tables, list(tables)
        self._known: dict[int | str, list[tuple[str, int]]] = {}
        for kind, table in tables.items():
            for row, (index, name) in enumerate(zip(table["index"], table["name"], strict=True)):
                keys = {name, f"{kind}_{index}", int(index) if kind == self._kinds[0] else ""}
                for key in keys - {""}:
                    self._known.setdefault(key, []).append((kind, row))

    def find(self, wanted: Sequence[int | str], place: str) -> dict[str, Indices]:
        """The rows, by table."""
        found: set[tuple[str, int]] = set()
        texts, faults = None, list[Fault]()
        for position, key in enumerate(wanted):
            if key in self._known:
                found.update(self._known[key])
                continue
            texts = texts or [own for own in self._known if isinstance(own, str)]
            found.update(matches := self._matching(key) if isinstance(key, str) else [])
            if not matches and len(faults) < 10:
                meant = nearest(key, texts) if isinstance(key, str) else None
                way = f"; did you mean {meant!r}?" if meant else ""
                message = f"is {show(key)}, and the file has no such {' or '.join(self._kinds)}"
                faults.append(Fault(f"{place}[{position}]", message + way))
        if faults:
            raise InputError(faults)
        return {
            kind: np.array(sorted(row for own, row in found if own == kind), np.intp)
            for kind in self._kinds
        }

    def _matching(self, pattern: str) -> list[tuple[str, int]]:
        """Only * is special. Labels count only for a pattern that begins as they do."""
        form, rows = re.compile(fnmatch.translate(re.sub(r"[\[?]", r"[\g<0>]", pattern))), []
        for kind, table in self._tables.items() if "*" in pattern else ():
            for row, (index, name) in enumerate(zip(table["index"], table["name"], strict=True)):
                is_label = pattern.startswith(f"{kind}_") and form.match(f"{kind}_{index}")
                rows += [(kind, row)] * bool(is_label or form.match(name))
        return rows


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _is_whole(cell: Any) -> bool:
    return _is_number(cell) and abs(cell) < 2**53 and cell == int(cell)
