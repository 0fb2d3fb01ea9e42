"""A column's cells as spans of one buffer, so that millions are read without a string for each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridfront.sdk import Indices, Mask

Block = NDArray[np.uint8]
"""The bytes of cells of one length, a row each."""
Spans = NDArray[np.int32]

# Fewer cells than this are quicker read one by one, and so are longer ones.
_FEW, _LONGEST = 16, 128
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)
# A number's first digit is among its first bytes, after a sign of at most three.
_LEADING = 4


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells have one *shape* if they differ only in their digits, and agree on a leading zero.

    The rules for numbers and dates take all cells of a shape apart at the same places.
    """

    data: bytes
    starts: Spans
    ends: Spans

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Cells":
        encoded = [text.encode("utf-8", "surrogatepass") for text in texts]
        lengths = np.fromiter(map(len, encoded), np.int32, len(encoded))
        ends = lengths.cumsum(dtype=np.int32)
        return cls(b"".join(encoded), ends - lengths, ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> str:
        return self.data[self.starts[row] : self.ends[row]].decode("utf-8", "surrogatepass")

    def take(self, rows: Indices | Mask | slice) -> "Cells":
        return Cells(self.data, self.starts[rows], self.ends[rows])

    def texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode("utf-8", "surrogatepass") for start, end in spans]

    def filled(self) -> Mask:
        return self.ends > self.starts

    def part(self, start: int, end: int) -> "Cells":
        """Those bytes of each cell."""
        return Cells(self.data, self.starts + start, self.starts + end)

    def block(self) -> Block:
        """For cells of one length."""
        width = int(self.ends[0] - self.starts[0])
        if not width:
            return np.zeros((len(self), 0), np.uint8)
        count = len(self.data) - width + 1
        windows: NDArray[np.void] = np.ndarray(count, f"V{width}", self.data, strides=(1,))
        return windows[self.starts].view(np.uint8).reshape(-1, width)

    @cached_property
    def codes(self) -> Indices:
        """A number for each cell that equal cells share, from 0 in the order of appearance."""
        return self._numbered(lambda block: block)

    def distinct(self) -> list[str]:
        """In the order of `codes`."""
        return self.take(firsts(self.codes)).texts()

    def each(self, read: Callable[[str], Any], dtype: type[Any]) -> NDArray[Any]:
        """What `read` gives for each cell. It is asked once for equal cells."""
        return np.array([read(text) for text in self.distinct()], dtype)[self.codes]

    @cached_property
    def shapes(self) -> list[Indices]:
        """The rows of each shape, in the order of appearance."""
        return list(_groups(self._numbered(_shape)))

    def examples(self) -> list[str]:
        """The first cell of each shape."""
        return [self[int(rows[0])] for rows in self.shapes]

    def where_shape(self, test: Callable[[str], bool]) -> Mask:
        """For a test that does not depend on which digits a cell has."""
        found = np.zeros(len(self), np.bool_)
        for rows, example in zip(self.shapes, self.examples(), strict=True):
            found[rows] = test(example)
        return found

    def convert(
        self,
        one: Callable[[str], Any],
        many: Callable[["Cells"], NDArray[Any] | None],
        out: NDArray[Any],
    ) -> NDArray[Any]:
        """Fills `out` with what `one` gives for each cell.

        `many` gives the same for all cells of one shape at once, or None to leave them to `one`.
        """
        left = np.ones(len(self), np.bool_)
        for rows in self.shapes:
            if len(rows) >= _FEW and len(self[int(rows[0])]) <= _LONGEST:
                at = rows if len(rows) < len(self) else slice(None)
                if (found := many(self.take(at))) is not None:
                    out[at], left[at] = found, False
        if left.any():
            out[left] = self.take(left).each(one, out.dtype.type)
        return out

    def _numbered(self, key: Callable[[Block], Block]) -> Indices:
        lengths = self.ends - self.starts
        if len(self) and lengths.min() == lengths.max():
            return _numbered(key(self.block()))
        codes, count = np.zeros(len(self), np.intp), 0
        for rows in _groups(pd.factorize(lengths)[0]):
            own = _numbered(key(self.take(rows).block()))
            codes[rows], count = own + count, count + int(own.max()) + 1
        return pd.factorize(codes)[0]


def joint(codes: Sequence[Indices]) -> Indices:
    """Numbers the rows by several codes at once."""
    found = codes[0]
    for own in codes[1:]:
        found = pd.factorize(found * (int(own.max()) + 1) + own)[0]
    return found


def firsts(codes: Indices) -> Indices:
    """The row in which each code first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def _groups(codes: Indices) -> Iterator[Indices]:
    counts = np.bincount(codes)
    # numpy sorts integers of up to 16 bits in linear time.
    order = np.argsort(codes.astype(np.min_scalar_type(len(counts))), kind="stable")
    for end, count in zip(counts.cumsum().tolist(), counts.tolist(), strict=True):
        yield order[end - count : end]


def _shape(block: Block) -> Block:
    shape = np.frombuffer(bytearray(block.data).translate(_ONES), np.uint8).reshape(block.shape)
    for at in reversed(range(min(_LEADING, block.shape[1]))):
        leads = block[:, at] == ord("0")
        if at:
            leads &= shape[:, at - 1] != ord("1")
        shape[:, at] -= leads
    return shape


def _numbered(block: Block) -> Indices:
    """Equal rows get equal numbers. They are compared eight bytes at a time."""
    count, width = block.shape
    if count < _FEW or width > _LONGEST:
        seen: dict[bytes, int] = {}
        return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in block], np.intp)
    found: list[Indices] = []
    for start in range(0, width, 8):
        part = block[:, start : start + 8]
        word = np.zeros(count, np.uint64)
        word.view(np.uint8).reshape(count, 8)[:, : part.shape[1]] = part
        if (word != word[0]).any():
            found = [joint([*found, pd.factorize(word)[0]])]
    return found[0] if found else np.zeros(count, np.intp)
