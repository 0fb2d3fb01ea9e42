"""A file as the readers of known formats get it."""

from collections.abc import Sequence
from dataclasses import dataclass

from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.text import Row


@dataclass(frozen=True)
class Document:
    text: str
    """Empty for a workbook."""
    dialect: Dialect
    sheet: Sequence[Row] = ()
    """A workbook's rows."""
