"""The pluggy hooks. A plugin is a module, in the entry-point group ``gridfront``, that has some."""

from collections.abc import Iterable

import pluggy

from gridfront.sdk.algorithm import Algorithm
from gridfront.sdk.model import Model
from gridfront.sdk.operator import Operator
from gridfront.sdk.rule import Rule

hookspec = pluggy.HookspecMarker("gridfront")
hookimpl = pluggy.HookimplMarker("gridfront")


@hookspec
def gridfront_models() -> Iterable[Model]:  # type: ignore[empty-body]
    """The models that this plugin adds to the evaluator."""


@hookspec
def gridfront_algorithms() -> Iterable[Algorithm]:  # type: ignore[empty-body]
    """The algorithms that this plugin adds to the optimizer."""


@hookspec
def gridfront_operators() -> Iterable[Operator]:  # type: ignore[empty-body]
    """The operators that this plugin offers to algorithms."""


@hookspec
def gridfront_rules() -> Iterable[Rule]:  # type: ignore[empty-body]
    """The rules that this plugin adds for choosing from a front."""
