"""Keeps pymoo off the network and away from unseeded generators, while it works for us.

It downloads some true fronts, and wherever its code forgets to pass the generator on, as in
NSGA-III's ties, it makes a new one with no seed. Its search for a nadir point silences every
warning of the process for good. None of that can be switched off, so those places are wrapped. The
wrappers change nothing outside `confined`, nor in other threads.
"""

import contextlib
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np

import pymoo.util
from pymoo.algorithms.moo import nsga3
from pymoo.util import normalization
from pymoo.util.remote import Remote

_SPARE: ContextVar[np.random.Generator | None] = ContextVar("spare", default=None)


@contextlib.contextmanager
def confined(spare: np.random.Generator) -> Iterator[None]:
    """`spare` serves wherever pymoo would make an unseeded generator."""
    token = _SPARE.set(spare)
    try:
        with np.errstate(all="ignore"):  # pymoo divides by empty ranges, and copes
            yield
    finally:
        _SPARE.reset(token)


class _Overlay:
    """A module, with some names replaced."""

    def __init__(self, module: object, **names: object) -> None:
        vars(self).update(names, _module=module)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)


def _default_rng(seed: Any = None) -> np.random.Generator:
    return (_SPARE.get() if seed is None else None) or np.random.default_rng(seed)


def _load(remote: Any, *path: str, **keys: Any) -> Any:
    if _SPARE.get() is not None:
        raise FileNotFoundError(f"pymoo would download {'/'.join(path)}")
    return _download(remote, *path, **keys)


def _simplefilter(*arguments: Any, **keys: Any) -> None:
    if _SPARE.get() is None:
        warnings.simplefilter(*arguments, **keys)


nsga3.warnings = normalization.warnings = _Overlay(warnings, simplefilter=_simplefilter)
_download, Remote.load = Remote.load, _load
pymoo.util.np = _Overlay(np, random=_Overlay(np.random, default_rng=_default_rng))
