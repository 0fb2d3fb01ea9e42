"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable

from gridfront.inputs.cells.text import problem
from gridfront.sdk.errors import show

_MISSING = {
    "",
    "-",
    "--",
    "nan",
    "na",
    "n/a",
    "n/e",
    "n.a.",
    "#n/a",
    "null",
    "none",
    "?",
    "err",
    "error",
    "unavailable",
    "unknown",
}
_SPREADSHEET_ERROR = re.compile(r"#(NV|[A-Z/0]{2,10}[!?])")
_CLEAN = str.maketrans({"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_CLEAN |= {0xFEE0 + ord(c): c for c in "0123456789.,+-"}  # full-width forms


def _form(mark: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|\d+)"
    )
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_marks(cell))


def parse(cell: str, mark: str) -> float:
    """NaN for anything but a number with that decimal mark."""
    return float(plain(cell, mark) or math.nan)


def plain(cell: str, mark: str) -> str:
    """As Python writes it. Empty for anything but a number with that decimal mark."""
    cell = cell.translate(_CLEAN)
    return cell.translate(_PLAIN[mark]) if _FORMS[mark].fullmatch(cell) else ""


def decimal_mark(cells: list[str], others: Iterable[str], separator: str) -> str:
    """The mark that a column's cells need or, where both would do, that the file's others need."""
    for group in (cells, others):
        if mark := next((m[0] for m in map(_marks, group) if len(m) == 1), None):
            return mark
    doubtful = next((cell for cell in cells if is_number(cell) and re.search("[.,]", cell)), None)
    # Between commas 1.234 is a decimal. Alone it is too, unless beside numbers such as 950.
    beside_hundreds = any(re.fullmatch(r"\d{3}", cell) for cell in cells)
    is_decimal = separator == "," or not (separator or beside_hundreds)
    if doubtful and "," in doubtful and separator == ";":  # which is why it has semicolons
        return ","
    if doubtful is None or ("." in doubtful and is_decimal):
        return "."
    raise problem(
        f"has numbers such as {show(doubtful)}, whose mark may be a decimal or a thousands one; "
        'set decimal = "." or decimal = ","'
    )


def _marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number."""
    cell = cell.translate(_CLEAN)
    return [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
