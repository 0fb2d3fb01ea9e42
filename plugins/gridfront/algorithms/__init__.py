"""The built-in algorithms, one file each."""

from gridfront.algorithms import auto, exhaustive, imogwo
from gridfront.sdk import Algorithm, hookimpl


@hookimpl
def gridfront_algorithms() -> list[Algorithm]:
    return [module.ALGORITHM for module in (auto, exhaustive, imogwo)]
