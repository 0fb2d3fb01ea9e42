"""How large a problem and a search may be. Each is checked before the memory is taken."""

from gridfront.sdk.errors import Fault, InputError

__all__ = ["MAX_STEPS", "MAX_VALUES", "MAX_VARIABLES", "check"]

MAX_STEPS = 2_000_000
MAX_VARIABLES = 1_000_000
MAX_FRONT = 100_000
# Of one kind at once: all series of a problem, or a population.
MAX_VALUES = 100_000_000
# A front, a design's tables or a batch's scores. Two of them must fit in one message.
MAX_ANSWER_VALUES = 12_000_000


def check(place: str, count: int, things: str, most: int) -> None:
    """Raise an `InputError` if there would be too many."""
    if count > most:
        raise InputError(Fault(place, f"would have {count:,} {things}; the limit is {most:,}"))
