"""The built-in algorithms, one file each, in a folder for each family."""

import importlib

from gridfront.sdk import Algorithm, hookimpl

_MODULES = (
    "auto", "cma_es", "ensemble", "exact", "exhaustive", "group.gso", "wolves.imogwo", "reef.mo_hs",
    "reef.mo_sl_cro", "group.mogso", "wolves.mogwo", "multiverse.momvo", "mopso", "multiverse.mvo",
    "nsga2", "random_search", "relay", "surrogate", "weighted_sum",
)  # fmt: skip


@hookimpl
def gridfront_algorithms() -> list[Algorithm]:
    return [importlib.import_module(f"{__name__}.{name}").ALGORITHM for name in _MODULES]
