"""A column's cells as numbers, each of which may carry its unit."""

import functools
import math
import re
from collections.abc import Callable, Iterable

import numpy as np

from gridfront.inputs.cells import numbers, units
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.units import Unit
from gridfront.sdk import Floats

_AMOUNT = re.compile(r"([-+\u2212]?[\d.,'\u2019 \xa0\u202f]{0,30}\d)\s?([^\d\s.,].{0,11})")
# A float holds so many exactly, so that one division rounds as Python's own parser does.
_EXACT_DIGITS = 15
_DIGIT = re.compile(b"[0-9]")


def split(cell: str) -> tuple[str, Unit | None]:
    """The number and the unit of "1.2 kWh". Any other cell stays whole."""
    match = _AMOUNT.fullmatch(cell)
    # 2F is more often a label than a temperature.
    if match and (len(match[2]) > 1 or match[2] in "W%") and numbers.is_number(match[1]):
        return (match[1], unit) if (unit := _find(match[2].strip("()[]"))) else (cell, None)
    return cell, None


def is_missing(cell: str) -> bool:
    """As in "n/a" or "- kW"."""
    word, _, unit = cell.rpartition(" ")
    return numbers.is_missing(cell) or (numbers.is_missing(word) and bool(word and _find(unit)))


def first_unit(cells: Cells) -> Unit | None:
    return next(filter(None, (split(cell)[1] for cell in cells.examples)), None)


def decimal_mark(cells: Cells, others: Iterable[Cells], separator: str) -> str:
    rest = (split(cell)[0] for own in others for cell in own.examples)
    return numbers.decimal_mark([split(cell)[0] for cell in cells.examples], rest, separator)


def read(cells: Cells, mark: str, unit: Unit | None = None, bare: Unit | None = None) -> Floats:
    """NaN for a cell that is no number with that mark, or cannot be converted to `unit`.

    `bare` is the unit of the cells that carry none.
    """

    def conversion(cell: str) -> tuple[str, Callable[[Floats], Floats]]:
        number, own = split(cell)
        return number, functools.partial(_converted, own=own or bare, unit=unit)

    def one(cell: str) -> float:
        if unit is None:
            return numbers.parse(cell, mark)
        number, convert = conversion(cell)
        return float(convert(np.array([numbers.parse(number, mark)]))[0])

    def many(alike: Cells) -> Floats | None:
        number, convert = conversion(alike[0]) if unit else (alike[0], np.asarray)
        return None if (found := _parse(alike, number, mark)) is None else convert(found)

    return cells.convert(one, many, np.empty(len(cells)))


def _converted(values: Floats, own: Unit | None, unit: Unit | None) -> Floats:
    if own is None or unit is None:  # nothing is the same in any unit
        return values if own == unit else np.where(values == 0, 0, math.nan)
    if own == unit:
        return values
    if (own.canonical, own.per_step) != (unit.canonical, unit.per_step):
        return np.full(len(values), math.nan)
    return (values * own.factor + own.offset - unit.offset) / unit.factor


def _parse(alike: Cells, number: str, mark: str) -> Floats | None:
    """`number` is the first cell without its unit. The others' digits are put in its places."""
    written, plain = number.encode("utf-8", "replace"), numbers.plain(number, mark).encode("ascii")
    source, target = ([own.start() for own in _DIGIT.finditer(text)] for text in (written, plain))
    block = alike.block(int(alike.ends[0] - alike.starts[0]))
    suffix = block[:, len(written) :]
    if not plain or len(source) != len(target) or (suffix != suffix[0]).any():
        return None
    if len(source) > _EXACT_DIGITS or b"e" in plain.lower():
        text = np.tile(np.frombuffer(plain, np.uint8), (len(alike), 1))
        text[:, target] = block[:, source]
        return np.array(list(map(float, text.view(f"S{len(plain)}")[:, 0].tolist())))
    whole = np.zeros(len(alike), np.int64)
    for at in source:
        whole *= 10
        whole += block[:, at]
    whole -= ord("0") * int("1" * len(source))
    divisor = 10.0 ** len(plain.partition(b".")[2])
    return np.asarray(whole / (-divisor if plain.startswith(b"-") else divisor))


_find = functools.lru_cache(maxsize=256)(units.find)
