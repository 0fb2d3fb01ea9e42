"""From a file's bytes to rows of cells."""

import codecs
import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from gridfront.inputs.cells import units
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import nearest

MAX_FILE_BYTES = 100 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLED_LINES = 200
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[\d. ]+(,\d+([eE][-+]?\d+)?)?\s*")


class Row(NamedTuple):
    line: int
    cells: list[str]


def problem(message: str) -> InputError:
    """A fault of the file as a whole. The message goes on from the file's name."""
    return InputError(Fault("", message))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        siblings = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        match = nearest(path.name, siblings)
        hint = f"; did you mean {match!r}?" if match else ""
        raise problem(f"does not exist in {str(path.parent.absolute())!r}{hint}") from None
    except (OSError, ValueError) as error:
        raise problem(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise problem(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return data


def decode(data: bytes, guess: bool = True) -> str:
    """The text, with ``\\n`` for every kind of line end.

    Bytes that are not Unicode are taken as Windows-1252 or, without `guess`, become U+FFFD.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise problem("is a workbook or an archive; expected text")
    text = _decode(data, guess).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise problem("is not a text file")
    return re.sub(r"\r+\n|\r", "\n", text)


def _decode(data: bytes, guess: bool) -> str:
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    head = data[:200]
    if not marked and head.count(0) > len(head) / 4:
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    if not (marked or guess):
        return data.decode(errors="replace")
    for encoding in marked or ["utf-8", "cp1252", "latin-1"]:
        try:
            return data.decode(encoding)
        except UnicodeError:
            continue
    raise problem(f"is not valid {marked[0]} text")


def split(text: str, decimal: str | None) -> tuple[list[Row], str]:
    """The rows, with cells stripped, and the separator: empty for a single column."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator([line for line in lines if line.strip()], decimal)
    if not separator:
        return [Row(n, [line.strip().strip('"').strip()]) for n, line in enumerate(lines, 1)], ""
    if separator == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        return [Row(reader.line_num, [c.strip() for c in cells]) for cells in reader], separator
    except csv.Error as error:
        raise problem(f"cannot be split into cells at line {reader.line_num}: {error}") from None


def _separator(lines: list[str], decimal: str | None) -> str:
    """The first of the usual separators that most lines have, outside quotes."""
    every = max(1, len(lines) // _SAMPLED_LINES)
    sample = [re.sub(r'"[^"]*"', "0", line) for line in lines[::every]]
    for separator in "\t;|":
        if sum(separator in line.strip() for line in sample) > len(sample) / 2:
            return separator
    if sum("," in line for line in sample) > len(sample) / 2:
        return "" if _one_column_of_commas(lines, decimal) else ","
    widths = Counter(len(re.findall(r"[^ ]+", line)) for line in sample)
    grouped = all(re.fullmatch(r"\s*-?\d{1,3}( \d{3})*([.,]\d+)?\s*", line) for line in sample[1:])
    return " " if sample and widths.most_common(1)[0][0] > 1 and not grouped else ""


def _one_column_of_commas(lines: list[str], decimal: str | None) -> bool:
    """Whether lines such as 12,5 are one number each, and not two."""
    numeric = [bool(_DECIMAL_COMMA.fullmatch(line)) for line in lines]
    if sum(numeric) < 0.9 * len(lines) - 2 or not any(numeric):
        return False
    first = numeric.index(True)
    if decimal or first == 0:
        return decimal == "," or (not decimal and any("," not in line for line in lines))
    name, comma, rest = lines[first - 1].partition(",")
    # "Load, kW" is one heading, if the lines below have no such space.
    spaced = rest.startswith(" ") and ", " not in lines[first]
    return not comma or bool(spaced and units.find(rest) and not units.split_header(name)[1])
