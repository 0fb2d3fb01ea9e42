"""What a file cannot always say about itself."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Dialect:
    sheet: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    stamps: Literal["start", "end"] | None = None
    timezone: str | None = None
    study_timezone: str | None = None
    """It holds only where neither the source nor the file names a zone."""
    where: tuple[tuple[str, str], ...] = ()
    header_line: int | None = None
