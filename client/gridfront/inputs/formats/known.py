"""The one list of known formats. A file in none of them is read by the general rules."""

from typing import Protocol

from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document


class Format(Protocol):
    def is_mine(self, file: Document) -> bool:
        """It is asked of every file, so it looks at the beginning only."""

    def read(self, file: Document) -> Contents:
        """Honours each key of the file's dialect, or refuses it."""


FORMATS: tuple[Format, ...] = (weather,)


def format_of(file: Document) -> Format | None:
    return next((known for known in FORMATS if known.is_mine(file)), None)
