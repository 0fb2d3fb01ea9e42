"""The errors that users see, and the wording that they share."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np


class GridfrontError(Exception):
    """An error whose message is meant for the user and needs no traceback."""


@dataclass(frozen=True)
class Fault:
    """One mistake in the input.

    The two fields read as a sentence: ``battery.soc_min`` + ``is 20; expected a fraction``.
    """

    place: str
    message: str

    def under(self, parent: str) -> "Fault":
        """The same fault, seen from the table that holds `parent`."""
        return Fault(join_place(parent, self.place), self.message)

    def is_within(self, place: str) -> bool:
        """Whether the fault is at `place` or inside it."""
        return f"{self.place}.".startswith((f"{place}.", f"{place}["))

    def __str__(self) -> str:
        return f"{self.place} {self.message}".strip()


class InputError(GridfrontError, ValueError):
    """Bad input. `faults` has every mistake found; `source` names the file, if there is one."""

    def __init__(self, faults: Fault | Iterable[Fault], source: str = "") -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(dict.fromkeys(faults))
        self.source = source
        super().__init__(self.faults, source)

    def under(self, parent: str) -> list[Fault]:
        """The faults, seen from the table that holds `parent`."""
        return [fault.under(parent) for fault in self.faults]

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(f"{prefix}{fault}" for fault in self.faults)


def join_place(parent: str, child: str) -> str:
    """A dotted path. Positions in a list attach without a dot."""
    dot = "." if parent and child and not child.startswith("[") else ""
    return f"{parent}{dot}{child}"


def item_place(index: int, item: object) -> str:
    """A list's item goes by its name where it has one, else by its position from 0."""
    name = item.get("name") if isinstance(item, Mapping) else None
    return name if isinstance(name, str) and name.strip() and name.isprintable() else f"[{index}]"


def show(value: object) -> str:
    """A value as a user would write it, cut short and on one line."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple | np.ndarray):
        return f"a list of {len(value):,}" if len(value) else "an empty list"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def nearest(word: str, valid: Iterable[str]) -> str | None:
    """The valid word that `word` is most likely a slip for."""
    folded = {name.casefold(): name for name in valid}
    word = word.casefold()
    matches = difflib.get_close_matches(word, folded, n=1, cutoff=0.7) or [
        name for name in folded if len(word) > 2 and name.startswith(word)
    ]
    return folded[matches[0]] if matches else None


def way_out(word: str, valid: Iterable[str]) -> str:
    """What to write instead of `word`: the nearest valid word, else the valid ones."""
    names = list(valid)
    if match := nearest(word, names):
        return f"did you mean {match!r}?"
    if not names:
        return "none is expected here"
    more = f" and {len(names) - 30:,} more" if len(names) > 30 else ""
    return f"expected one of {', '.join(names[:30])}{more}"


def listing(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
