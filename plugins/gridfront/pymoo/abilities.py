"""What some of pymoo's algorithms cannot do, by the names of their classes."""

from collections.abc import Iterator

from gridfront.sdk import Fault, Task

NO_LIMITS = "this algorithm takes none; pymoo-nsga3 and pymoo-ctaea do"
_UNLIMITED = {"MOEAD", "DNSGA2", "KGB"}
# They keep a matrix of variables by variables.
_SQUARE, _MOST_VARIABLES = {"CMAES", "SimpleCMAES", "NelderMead"}, 2000


def takes_limits(classes: set[str]) -> bool:
    return not classes & _UNLIMITED


def faults(name: str, classes: set[str], task: Task) -> Iterator[Fault]:
    free, reason = len(task.space.free), ""
    if task.limited and not takes_limits(classes):
        reason = f"but the study has limits, and {NO_LIMITS}"
    elif "RVEA" in classes and not task.evaluations:
        reason = "which must know how long it runs; set search.evaluations"
    elif classes & _SQUARE and not 2 <= free <= _MOST_VARIABLES:
        reason = f"which takes from 2 to {_MOST_VARIABLES:,} free variables; there are {free:,}"
    if reason:
        yield Fault("search.algorithm", f"is {name!r}, {reason}")
