"""Which character parts a text's cells, by a sample of its lines."""

import re
from collections import Counter

from gridfront.inputs.cells import units

_SAMPLED_LINES, _SAMPLED_CHARACTERS = 200, 50_000
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[\d. ]+(,\d+([eE][-+]?\d+)?)?\s*")
_NUMBER = re.compile(r"[-+]?\d+([.,' ]\d+){0,6}([eE][-+]?\d+|[^\d:,;|]{1,8})?")
_WITHOUT_COMMA = re.compile(r"^ *+[^,\s][^,\n]*+$", re.MULTILINE)
_TIMED = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d")


def sample(text: str) -> list[str]:
    """Lines that are not blank: all of a short text, else its first and some from all over."""
    if len(text) <= _SAMPLED_CHARACTERS:
        return [line for line in text.split("\n") if line.strip()]
    lines, end = [], -1
    for place in [0] * 40 + list(range(0, len(text), len(text) // (4 * _SAMPLED_LINES))):
        start = end + 1 if place <= end + 1 else text.find("\n", place) + 1 or len(text)
        if (end := text.find("\n", start)) < 0:
            end = len(text)
        lines.append(text[start : min(end, start + _SAMPLED_CHARACTERS)])
    return [line for line in lines if line.strip()]


def find(text: str, decimal: str | None) -> str:
    """The first of the usual separators that most lines have, outside quotes. Empty for none.

    One that sets numbers apart comes first, since another may be part of a note or a divider.
    """
    lines = sample(text)
    spread = lines[:: max(1, len(lines) // _SAMPLED_LINES)]
    bare = [re.sub(r'"[^"]*"', "0", line).strip() for line in spread]
    timed = [own for own, line in zip(bare, spread, strict=True) if _TIMED.search(line)]
    # Above a short table there may be more lines of notes than it has rows.
    for own in (bare, timed if len(timed) > 2 else []):
        usual = [mark for mark in "\t;|,\uff0c" if sum(mark in line for line in own) > len(own) / 2]
        usual.sort(key=lambda mark: not _parts_numbers(own, mark))
        if usual and (own is bare or _parts_numbers(own, usual[0])):
            return "" if usual[0] == "," and _is_one_column(text, lines, decimal) else usual[0]
    widths = Counter(len(re.findall(r"[^ ]+", line)) for line in bare)
    grouped = all(re.fullmatch(r"-?\d{1,3}( \d{3})*([.,]\d+)?", line) for line in bare[1:])
    # Nor is "1.2 kWh" two cells.
    grouped |= sum(bool(units.find(line.partition(" ")[2])) for line in bare) > len(bare) / 2
    return " " if bare and widths.most_common(1)[0][0] > 1 and not grouped else ""


def _parts_numbers(lines: list[str], mark: str) -> bool:
    parted = [line.split(mark) for line in lines if mark in line]
    return any(_NUMBER.fullmatch(cell.strip()) for cells in parted[-50:] for cell in cells)


def _is_one_column(text: str, lines: list[str], decimal: str | None) -> bool:
    """Whether lines such as 12,5 are one number each, and not two."""
    numeric = [len(line) < 200 and bool(_DECIMAL_COMMA.fullmatch(line)) for line in lines]
    if sum(numeric) < 0.9 * len(lines) - 2 or not any(numeric):
        return False
    first = numeric.index(True)
    if decimal or first == 0:
        return decimal == "," if decimal else bool(_WITHOUT_COMMA.search(text))
    name, comma, rest = lines[first - 1].partition(",")
    # "Load, kW" is one heading, if the lines below have no such space.
    spaced = rest.startswith(" ") and ", " not in lines[first]
    return not comma or bool(spaced and units.find(rest) and not units.split_header(name)[1])
