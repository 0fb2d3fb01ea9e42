"""The built-in algorithms, one file each."""

import importlib

from gridfront.sdk import Algorithm, hookimpl

_MODULES = (
    "auto", "ensemble", "exact", "exhaustive", "gso", "imogwo", "mo_hs", "mo_sl_cro", "mogso",
    "mogwo", "momvo", "mopso", "mvo", "nsga2", "random_search", "weighted_sum",
)  # fmt: skip


@hookimpl
def gridfront_algorithms() -> list[Algorithm]:
    return [importlib.import_module(f"{__name__}.{name}").ALGORITHM for name in _MODULES]
