"""A file's columns and times, whichever reader found them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from gridfront.inputs.cells.column import Spans
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock.timeline import Timeline
from gridfront.sdk import Floats


@dataclass(frozen=True)
class Column:
    header: str
    read: Callable[[], Floats]
    """A value a row, as written, and NaN where it is missing."""
    unit: Unit | None = None
    """From elsewhere than the header."""
    common: str = ""
    """Its name among the weather's columns."""
    is_candidate: bool = True
    """Whether it can be meant when no column is named."""
    notices: tuple[str, ...] = ()
    is_late: bool = False
    """Whether a row holds the step before its stamp."""
    height_m: float | None = None
    aliases: tuple[str, ...] = ()
    """What other lines of the header call it."""
    method: str = ""
    """How those lines say it was measured, such as "Counter"."""
    has_unit_in_cells: bool = False
    is_by_step: bool = False
    """Whether its format gives what each step counted, so that it can be no running total."""
    default_notice: str = ""
    """For when it is read because no column is named."""
    within: "Contents | None" = None
    """The further table of its file that it belongs to."""


@dataclass(frozen=True)
class Contents:
    columns: list[Column]
    timeline: Callable[[], Timeline]
    lines: Sequence[int] | Spans = ()
    """By row, if known."""
    site: dict[str, float] = field(default_factory=dict)
    """The latitude and longitude, or nothing."""
    notices: tuple[str, ...] = ()
    hint: str = ""
    """To go on from an error about its columns."""
    labelled: Callable[[str], Column | None] = lambda words: None
    """The rows of one register, by the words of its label, as a column."""
    holds_at_minutes: float | None = None
    """If its irradiance is that of an instant: how long after its step's start that is."""
