"""The rule plugin: picks one design from a front."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gridfront.sdk.arrays import Floats
from gridfront.sdk.parameters import Parameters


@dataclass(frozen=True)
class Rule:
    """`choose` takes a front's objectives, all minimised, and `options`, and returns a row."""

    name: str
    choose: Callable[[Floats, Any], int]
    options: type[Parameters] = Parameters
    description: str = ""
