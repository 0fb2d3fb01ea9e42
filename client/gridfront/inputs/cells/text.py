"""From a file's bytes to rows of cells."""

import codecs
import csv
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridfront.inputs.cells import separators
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import nearest

MAX_FILE_BYTES = 100 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Under any other of these encodings, such a word's bytes make no word.
_TELLING = {
    "cp932": "日時|日付|時刻|年月日|使用量|電力|日射",
    "gb18030": "时间|日期|电量|功率|负荷",
    "cp950": "時間|日期|電量|功率|用電",
    "cp949": "일시|날짜|시간|사용량|전력",
    "cp1251": "кВт|Дата|Время",
}
_QUOTED_ROW = re.compile(r'"((?:[^"]++|"")*+)"[,; \t]*')


class Row(NamedTuple):
    line: int
    cells: list[str]


def problem(message: str) -> InputError:
    """A fault of the file as a whole. The message goes on from the file's name."""
    return InputError(Fault("", message))


def read_bytes(path: Path) -> bytes:
    if len(data := read_head(path, MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES:
        raise problem(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return data


def read_head(path: Path, count: int) -> bytes:
    """At most `count` bytes."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        siblings = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        match = nearest(path.name, siblings)
        hint = f"; did you mean {match!r}?" if match else ""
        raise problem(f"does not exist in {str(path.parent.absolute())!r}{hint}") from None
    except (OSError, ValueError) as error:
        raise problem(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def decode(data: bytes, guess: bool = True) -> str:
    """The text, with ``\\n`` for every kind of line end.

    Bytes that are not Unicode are taken as Windows-1252, unless their words show another encoding.
    Without `guess` they become U+FFFD.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise problem("is a workbook or an archive; expected text")
    text = _decode(_without_returns(data), guess).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise problem("is not a text file")
    if "\r\r" in text:
        text = re.sub(r"\r+\n?", lambda ends: "\n" if "\n" in ends[0] else ends[0], text)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _without_returns(data: bytes) -> bytes:
    """A quick way for a large file whose lines all end as on Windows."""
    if b"\r" not in data or b"\0" in data:
        return data
    whole = np.frombuffer(data, np.uint8)
    following = whole.take(np.flatnonzero(whole == ord("\r")) + 1, mode="clip")
    return data.translate(None, b"\r") if (following == ord("\n")).all() else data


def _decode(data: bytes, guess: bool) -> str:
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    head = data[:200]
    if not marked and head.count(0) > len(head) / 4:
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    if not (marked or guess):
        return data.decode(errors="replace")
    for encoding in marked or ["utf-8", *_told_by_words(data[:4000]), "cp1252", "latin-1"]:
        try:
            return data.decode(encoding)
        except UnicodeError:
            continue
    raise problem(f"is not valid {marked[0]} text")


def _told_by_words(head: bytes) -> Iterator[str]:
    for encoding, words in () if head.isascii() else _TELLING.items():
        if re.search(words, head.decode(encoding, "replace")):
            yield encoding


def split(text: str, decimal: str | None) -> tuple[list[Row], str]:
    """The rows, with cells stripped, and the separator: empty for a single column."""
    text, separator = prepared(text, decimal)
    return rows(text, separator), separator


def prepared(text: str, decimal: str | None, first_line: int = 1) -> tuple[str, str]:
    """The text as it is to be split, line for line, and its separator from `first_line` on."""
    declared = re.match(r'"?sep=(.)"?(?=\n|$)', text)
    text = text[declared.end() :] if declared else text
    if _has_quoted_rows(text):
        text = "\n".join(map(_unquoted, text.split("\n")))
    if declared:
        return text, declared[1]
    return text, separators.find(text.split("\n", first_line - 1)[-1], decimal)


def rows(text: str, separator: str) -> list[Row]:
    line = 0

    def lines() -> Iterator[str]:
        nonlocal line
        for own in text.split("\n"):
            line += 1
            yield own

    return [Row(line, cells) for cells in cells_of(lines(), separator, lambda: line)]


def cells_of(lines: Iterable[str], separator: str, line: Callable[[], int]) -> Iterator[list[str]]:
    """Each row's cells. `line` gives the number of the last line that was taken."""
    if not separator:
        yield from ([own.strip().strip('"').strip()] for own in lines)
        return
    ended = (f"{own.strip() if separator == ' ' else own}\n" for own in lines)
    try:
        for cells in csv.reader(ended, delimiter=separator, skipinitialspace=True):
            yield [cell.strip() for cell in cells] or [""]
    except (csv.Error, ValueError) as error:
        raise problem(f"cannot be split into cells at line {line():,}: {error}") from None


def _has_quoted_rows(text: str) -> bool:
    """A spreadsheet that took each row for one cell saves it in quotes."""
    lines = separators.sample(text)
    whole = [match[1] for line in lines if (match := _QUOTED_ROW.fullmatch(line))]
    # "1,5" is a number, and so is "1,234.5".
    parted = [own for own in whole if re.search(r"[;\t|]|,.*[^\d.,]|[^\d.,+-].*,", own[:500])]
    if whole and re.search(r"[^\W\d],[^\W\d]", whole[0]) and all("," in own for own in whole):
        parted = whole  # but not under "hour,load"
    return len(whole) > len(lines) / 2 and len(parted) > len(whole) / 2


def _unquoted(line: str) -> str:
    match = _QUOTED_ROW.fullmatch(line)
    return match[1].replace('""', '"') if match else line
