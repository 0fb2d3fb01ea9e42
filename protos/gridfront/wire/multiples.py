"""The columns of a large table that are multiples of others, such as one profile at many scales.

Messages, the run store and result folders keep only the factor of such a column, and lose no bit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats

# A table with less is kept whole, which is simpler to read. These values are 5 MB of CSV.
_LEAST_COLUMNS, _LEAST_ROWS, _LEAST_VALUES = 50, 96, 250_000
# In steps from one float to the next: about 1e-9 of a value. Resampling leaves about 1e-12.
_MOST_CORRECTION = 2**23
_SAME_MARK, _MOST_TRIED = 1e-8, 4
_WIDTHS = (1, 2, 4)


@dataclass(frozen=True)
class Multiple:
    of: str
    """An earlier column that is kept whole."""
    factor: float
    rounding: bytes = b""
    """Empty if the products are the values. Otherwise a little-endian signed integer a row, of 1, 2
    or 4 bytes, to add to the product's 64 bits."""

    def values(self, whole: Floats) -> Floats:
        """Raises `ValueError` if `rounding` does not fit the rows."""
        with np.errstate(all="ignore"):
            products = whole * self.factor
        if self.rounding:
            width, rest = divmod(len(self.rounding), max(len(whole), 1))
            if rest or width not in _WIDTHS or not len(whole):
                raise ValueError(
                    f"has {len(self.rounding):,} bytes of rounding; expected 1, 2 or 4 for each of "
                    f"{len(whole):,} rows"
                )
            products.view(np.int64)[:] += np.frombuffer(self.rounding, f"<i{width}")
        return products


def is_large(rows: int, columns: int) -> bool:
    return columns >= _LEAST_COLUMNS and rows >= _LEAST_ROWS and rows * columns >= _LEAST_VALUES


def find(columns: Mapping[str, Any]) -> dict[str, Multiple]:
    """By name. None are given unless the table is large, and they are most of its columns."""
    rows = len(next(iter(columns.values()), ()))
    if not is_large(rows, len(columns)):
        return {}
    weights = np.random.default_rng(0).uniform(-1, 1, rows)
    found: dict[str, Multiple] = {}
    kept: list[tuple[str, Floats]] = []
    marks = np.empty(len(columns))
    with np.errstate(all="ignore"):
        for name, given in columns.items():
            if (values := np.asarray(given)).dtype != np.float64 or values.shape != (rows,):
                continue
            # No factor changes a column's mark, so only those with a like mark are compared.
            size = np.abs(values).sum()
            mark = abs((values * weights).sum()) / size if size else -1.0
            alike = np.flatnonzero(np.abs(marks[: len(kept)] - mark) < _SAME_MARK)
            trials = (_as_multiple(values, *kept[index]) for index in alike[:_MOST_TRIED])
            if multiple := next(filter(None, trials), None):
                found[name] = multiple
            else:
                marks[len(kept)] = mark
                kept.append((name, values))
    return found if 2 * len(found) > len(columns) else {}


def _as_multiple(values: Floats, name: str, whole: Floats) -> Multiple | None:
    peak = np.abs(whole).argmax()
    ratio = values[peak] / whole[peak] if whole[peak] else 1.0
    if not np.isfinite(ratio):
        return None
    # The factor that made the values, if one did, is the quotient or the float on either side.
    for factor in (ratio, np.nextafter(ratio, np.inf), np.nextafter(ratio, -np.inf)):
        if not _corrections(values, whole * factor).any():
            return Multiple(name, float(factor))
    corrections = _corrections(values, whole * ratio)
    most = max(-int(corrections.min()), int(corrections.max()))
    if most > _MOST_CORRECTION:
        return None
    width = next(width for width in _WIDTHS if most < 2 ** (8 * width - 1))
    return Multiple(name, float(ratio), corrections.astype(f"<i{width}").tobytes())


def _corrections(values: Floats, products: Floats) -> NDArray[np.int64]:
    return values.view(np.int64) - products.view(np.int64)
