"""The arithmetic in MATPOWER's case files: numbers, names, slices of matrices and a few functions.

It is worked out by rule. Whatever else MATLAB can say is refused.
"""

import math
import re
from collections.abc import Callable

import numpy as np

from gridfront.sdk import Floats
from gridfront.sdk.errors import show

NUMBER = r"(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
NAME = r"[A-Za-z]\w*"
MAX_TOKENS, MAX_WORK = 200, 50_000_000
"""Of one expression, and the values worked out for a whole file."""

_TOKEN = re.compile(rf"{NUMBER}|{NAME}(?:\.{NAME})*|\[[^\[\]]*\]|\.[*/^]|\S")
_TOKEN_WORK = 100
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_FUNCTIONS: dict[str, np.ufunc] = {
    "sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
}  # fmt: skip
_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
}  # fmt: skip


class UnreadError(Exception):
    """Its message says what is not understood."""


class Workspace:
    """The values that a file has named so far. Each is a matrix, and a number is one of 1 by 1."""

    def __init__(self) -> None:
        self.values: dict[str, Floats] = {}
        self.unknown: dict[str, int] = {}
        """The line in which each was set to something that is not understood."""
        self._work_left = MAX_WORK

    def value(self, written: str) -> Floats:
        expression = _Expression(written, self)
        with np.errstate(all="ignore"):
            found = expression.sum()
        expression.take("")
        return found

    def assign(self, name: str, indices: str, value: Floats) -> None:
        """As ``name(indices) = value``."""
        expression, matrix = _Expression(indices, self), self.named(name).copy()
        with np.errstate(all="ignore"):
            rows, columns = expression.indices(matrix)
        expression.take("")
        self.spend(matrix.size)
        shape = len(rows), len(columns)
        is_vector = 1 in shape and 1 in value.shape and value.size == math.prod(shape)
        if value.size != 1 and value.shape != shape and not is_vector:
            raise UnreadError("its two sides differ in size")
        matrix[np.ix_(rows, columns)] = value.reshape(shape) if is_vector else value
        self.values[name] = matrix

    def named(self, name: str) -> Floats:
        if name in self.unknown:
            raise UnreadError(f"{show(name)}, of line {self.unknown[name]:,}, is not understood")
        if name in self.values:
            return self.values[name]
        if name in _CONSTANTS:
            return np.array([[_CONSTANTS[name]]])
        raise UnreadError(f"{show(name)} is not known")

    def spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise UnreadError(f"the file has more than {MAX_WORK:,} values worked out")


def number(written: str) -> float:
    return float(written.lower().replace("d", "e"))


class _Expression:
    """By recursive descent, in MATLAB's order: a power binds more tightly than a sign."""

    def __init__(self, written: str, workspace: Workspace) -> None:
        if len(written) > 20 * MAX_TOKENS or len(tokens := _TOKEN.findall(written)) > MAX_TOKENS:
            raise UnreadError("it is too long")
        workspace.spend(_TOKEN_WORK * len(tokens))
        self._tokens: list[str] = ["", "", *reversed(tokens)]
        self._workspace = workspace
        self._ends: list[int] = []

    def take(self, token: str) -> None:
        if (found := self._tokens.pop()) != token:
            raise _unexpected(found)

    def sum(self) -> Floats:
        return self._chain(self._product, self._product, ("+", "-"))

    def indices(self, matrix: Floats) -> tuple[list[int], list[int]]:
        """From 0."""
        self.take("(")
        rows = self._index(matrix.shape[0])
        self.take(",")
        columns = self._index(matrix.shape[1])
        self.take(")")
        self._workspace.spend(len(rows) * len(columns))
        return rows, columns

    def _index(self, size: int) -> list[int]:
        self._workspace.spend(size)
        if self._tokens[-1] == ":":
            self._tokens.pop()
            return list(range(size))
        self._ends.append(size)
        found = _positions(self.sum(), size)
        if self._tokens[-1] == ":":
            self._tokens.pop()
            if len(last := _positions(self.sum(), size)) != 1 or len(found) != 1:
                raise UnreadError("a range needs a number at each end")
            found = list(range(found[0], last[0] + 1))
        self._ends.pop()
        return found

    def _product(self) -> Floats:
        def factor() -> Floats:
            return self._signed(self._power)

        return self._chain(factor, factor, ("*", "/", ".*", "./"))

    def _power(self) -> Floats:
        return self._chain(self._atom, lambda: self._signed(self._atom), ("^", ".^"))

    def _signed(self, operand: Callable[[], Floats]) -> Floats:
        sign = 1
        while self._tokens[-1] in ("+", "-"):
            sign *= -1 if self._tokens.pop() == "-" else 1
        return operand() if sign > 0 else -operand()

    def _chain(
        self, first: Callable[[], Floats], other: Callable[[], Floats], operators: tuple[str, ...]
    ) -> Floats:
        left = first()
        while self._tokens[-1] in operators:
            operator, right = self._tokens.pop(), other()
            a, b = left.size == 1, right.size == 1
            by_cell = {"*": a or b, "/": b, "^": a and b}
            if not by_cell.get(operator, a or b or left.shape == right.shape):
                raise UnreadError(f"its {operator} is not one of cell by cell")
            self._workspace.spend(max(left.size, right.size))
            left = _OPERATORS[operator[-1]](left, right)
        return left

    def _atom(self) -> Floats:
        token, names = self._tokens.pop(), self._workspace
        if token == "(":
            found = self.sum()
            self.take(")")
            return found
        if re.fullmatch(NUMBER, token):
            return np.array([[number(token)]])
        if token == "end" and self._ends:
            return np.array([[float(self._ends[-1])]])
        if token[1:] and token[0] == "[":
            cells = [names.value(own) for own in token[1:-1].replace(",", " ").split()]
            if "\n" in token or not cells or any(own.size != 1 for own in cells):
                raise _unexpected(token)
            return np.hstack(cells)
        if not re.match(NAME, token):
            raise _unexpected(token)
        if token in _FUNCTIONS and token not in names.values and token not in names.unknown:
            if self._tokens[-1] != "(":
                raise _unexpected(token)
            names.spend((argument := self._atom()).size)
            return np.asarray(_FUNCTIONS[token](argument))
        found = names.named(token)
        return found[np.ix_(*self.indices(found))] if self._tokens[-1] == "(" else found


def _positions(value: Floats, size: int) -> list[int]:
    found = value.ravel(order="F")
    if len(wrong := found[~((found >= 1) & (found <= size) & (found == np.floor(found)))]):
        raise UnreadError(f"the index {show(wrong[0])} is not one from 1 to {size:,}")
    return [int(own) - 1 for own in found]


def _unexpected(token: str) -> UnreadError:
    return UnreadError(f"{show(token)} is not understood there" if token else "it ends too early")
