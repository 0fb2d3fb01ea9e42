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
"""Cells' bytes, a row each."""
Words = NDArray[np.uint64]
Spans = NDArray[np.int32]

# Fewer cells than this are quicker read one by one, and so are longer ones.
_FEW, _LONGEST = 16, 128
PADDING = bytes(_LONGEST)
"""Ends every buffer, so that cells can be fetched in whole words."""
# So many cells are compared, and converted, at a time. The first fit the processor's cache.
_COMPARED, _CONVERTED = 2**15, 2**19
_WORD = np.dtype("<u8")
# By a word's length: what sets its other bytes to one that UTF-8 never has.
_FILLS = np.array([2**64 - 256**length for length in range(9)], _WORD)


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
        return cls(b"".join([*encoded, PADDING]), ends - lengths, ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> str:
        return self.data[self.starts[row] : self.ends[row]].decode("utf-8", "surrogatepass")

    def take(self, rows: Indices | Spans | Mask | slice) -> "Cells":
        return Cells(self.data, self.starts[rows], self.ends[rows])

    def texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode("utf-8", "surrogatepass") for start, end in spans]

    def filled(self) -> Mask:
        return self.ends > self.starts

    def part(self, start: int, end: int) -> "Cells":
        """Those bytes of each cell."""
        return Cells(self.data, self.starts + start, self.starts + end)

    def block(self, width: int) -> Block:
        """So many bytes from each cell's start."""
        count = len(self.data) - width + 1
        windows: NDArray[np.void] = np.ndarray(count, f"V{width}", self.data, strides=(1,))
        return windows[self.starts].view(np.uint8).reshape(-1, width)

    @cached_property
    def codes(self) -> Spans:
        """A number for each cell that equal cells share, from 0 in the order of appearance."""
        return self._numbered(lambda words: words, _CONVERTED)

    def distinct(self) -> list[str]:
        """In the order of `codes`."""
        return self.take(firsts(self.codes)).texts()

    def each(self, read: Callable[[str], Any], dtype: type[Any]) -> NDArray[Any]:
        """What `read` gives for each cell. It is asked once for equal cells."""
        return np.array([read(text) for text in self.distinct()], dtype).take(self.codes, axis=0)

    @cached_property
    def examples(self) -> list[str]:
        """The first cell of each shape."""
        return self.take(firsts(self._shapes)).texts()

    def where_shape(self, test: Callable[[str], bool]) -> Mask:
        """For a test that does not depend on which digits a cell has."""
        return np.array(list(map(test, self.examples)), np.bool_)[self._shapes]

    def convert(
        self,
        one: Callable[[str], Any],
        many: Callable[["Cells"], NDArray[Any] | None],
        out: NDArray[Any],
    ) -> NDArray[Any]:
        """Fills `out` with what `one` gives for each cell.

        `many` gives the same for cells of one shape at once, or None to leave them to `one`.
        """
        left = np.ones(len(self), np.bool_)
        for start in range(0, len(self), _CONVERTED):
            for rows in _groups(self._shapes[start : start + _CONVERTED], start):
                alike = self.take(rows)
                is_bulk = len(alike) >= _FEW and 0 < alike.ends[0] - alike.starts[0] <= _LONGEST
                if is_bulk and (found := many(alike)) is not None:
                    out[rows], left[rows] = found, False
        if left.any():
            out[left] = self.take(left).each(one, out.dtype.type)
        return out

    @cached_property
    def _shapes(self) -> Spans:
        return self._numbered(_shape, _COMPARED)

    def _numbered(self, key: Callable[[Words], Words], count: int) -> Spans:
        """Cells of which `key` makes the same get one number. A long cell is its own key."""
        seen: dict[bytes, int] = {}
        codes = np.empty(len(self), np.int32)
        for start in range(0, len(self), count):
            some = self.take(slice(start, start + count))
            lengths = some.ends - some.starts
            words = key(some._words(lengths))
            columns = [own for own in words.T if (own != own[0]).any()]
            if (is_long := lengths > _LONGEST).any():
                columns.append(np.cumsum(is_long) * is_long)
            own = joint([pd.factorize(column)[0] for column in columns] or [lengths * 0])
            rows = firsts(own)
            keys = words[rows].view(f"V{words[0].nbytes}")[:, 0].tolist()
            for at in np.flatnonzero(is_long[rows]).tolist():
                keys[at] = some.data[some.starts[rows[at]] : some.ends[rows[at]]]
            known = [seen.setdefault(text.rstrip(b"\xff"), len(seen)) for text in keys]
            codes[start : start + count] = np.array(known, np.int32)[own]
        return codes

    def _words(self, lengths: Spans) -> Words:
        """The cells' first bytes, eight to a word."""
        shortest, longest = int(lengths.min()), min(int(lengths.max()), _LONGEST)
        words = self.block(max(-(-longest // 8), 1) * 8).view(_WORD)
        for at in range(shortest // 8, words.shape[1]):
            own = lengths[:1] if shortest == longest else lengths
            words[:, at] |= _FILLS.take(own - 8 * at, mode="clip")
        return words


def joint(codes: Sequence[Indices | Spans]) -> Indices | Spans:
    """Numbers the rows by several codes at once."""
    found = codes[0]
    for own in codes[1:]:
        found = pd.factorize(found.astype(np.int64) * (int(own.max()) + 1) + own)[0]
    return found


def firsts(codes: Indices | Spans) -> Indices:
    """The row in which each code first appears."""
    most = np.maximum.accumulate(codes)
    return np.flatnonzero(np.append(len(codes) > 0, most[1:] != most[:-1]))


def _groups(codes: Spans, start: int) -> Iterator[Indices | slice]:
    """The rows of each code, counted from `start`."""
    if codes.min() == codes.max():
        yield slice(start, start + len(codes))
        return
    counts = np.bincount(codes)
    # numpy sorts integers of up to 16 bits in linear time.
    order = np.argsort(codes.astype(np.min_scalar_type(len(counts))), kind="stable") + start
    counts = counts[counts > 0]
    for end, count in zip(counts.cumsum().tolist(), counts.tolist(), strict=True):
        yield order[end - count : end]


def _shape(words: Words) -> Words:
    """Every digit becomes 1, but for a 0 that begins a number within the first four bytes."""
    block = words.view(np.uint8)
    digits = block - np.uint8(ord("0"))
    is_digit = digits < 10
    zeros = (digits == 0).view(_WORD)[:, 0] & ~(is_digit.view(_WORD)[:, 0] << 8) & 0xFFFFFFFF
    block -= (digits - np.uint8(1)) * is_digit
    words[:, 0] -= zeros
    return words
