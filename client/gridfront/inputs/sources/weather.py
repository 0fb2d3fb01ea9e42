"""Several series of one site, as one source."""

from dataclasses import dataclass

from gridfront.inputs.series.signal import Signal


@dataclass(frozen=True)
class Weather:
    """A site's columns by their common names, of which a parameter takes what it needs."""

    columns: dict[str, Signal]
    site: dict[str, float]
    others: list[str]
    """The file's further columns."""
    holds_at_minutes: float | None = None
    """If its irradiance is that of an instant: how long after its step's start that is."""
