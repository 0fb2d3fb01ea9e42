"""Proven optima, by HiGHS, for any problem that has a mixed-integer linear form."""

import importlib
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from gridfront.sdk import Algorithm, Fault, NoFormError, Number, Parameters, Search, Task


class Options(Parameters):
    gap: Annotated[Number, Field(ge=0, le=1)] = 1e-4
    """It stops once it has proven itself this near the optimum, as a fraction."""


def exact(search: Search, options: Options) -> None:
    from gridfront.algorithms.exact.front import ExactFront  # late, since it loads the solver

    ExactFront(search, options.gap).run()


def check(task: Task, options: object = None) -> Iterator[Fault]:
    try:
        task.program()
    except NoFormError as error:
        reason = f"needs a linear form, and there is none because {error}"
        yield Fault("search.algorithm", f"is 'exact', which {reason}")


ALGORITHM = Algorithm(
    "exact",
    exact,
    Options,
    "The proven optimum or front, where there is a linear form",
    check=check,
    warm_up=lambda: importlib.import_module("gridfront.algorithms.exact.front"),
)
