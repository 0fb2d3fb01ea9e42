"""Equipment and figures as they stand in a sentence."""

from gridfront.models.sizing.parts import Parts
from gridfront.sdk import Floats
from gridfront.sdk.errors import listing


def equipment(parts: Parts, size: Floats, existing: bool) -> str:
    """A design's existing parts, or its new ones. It is empty if there are none."""
    pairs = zip(parts.all, size, strict=True)
    own = [(part, n) for part, n in pairs if n and part.keys.existing == existing]
    return listing([f"{n:,.10g} {part.size_unit} of {part.name}" for part, n in own])


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.2f}"


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if abs(share) >= 1 else f"{100 * share:.3g}%"
