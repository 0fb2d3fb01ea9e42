"""How large a problem and a search may be. Each is checked before the memory is taken."""

from gridfront.sdk.errors import Fault, InputError

MAX_STEPS = 2_000_000
MAX_VARIABLES = 1_000_000
MAX_FRONT = 100_000
# Of one kind at once: all series of a problem, a population, a front, or a batch's scores.
MAX_VALUES = 100_000_000


def check(place: str, count: int, things: str, most: int) -> None:
    if count > most:
        raise InputError(Fault(place, f"would have {count:,} {things}; the limit is {most:,}"))
