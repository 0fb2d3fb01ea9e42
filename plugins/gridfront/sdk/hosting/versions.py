"""The versions on which a result depends."""

import functools
import platform
from collections.abc import Iterable, Mapping
from importlib import metadata

from gridfront.sdk.registry import Origin

_NUMERICAL = ("gridfront", "moocore", "numba", "numpy", "pvlib")


def versions(*origins: Origin, relied_on: Iterable[str] = ()) -> dict[str, str]:
    """Of Python, of the packages that compute, and of those that the given plugins came from or
    rely on."""
    found = {origin.package: origin.version for origin in origins if origin.package}
    return _own() | {name: _version(name) for name in relied_on} | found


def of_scoring(given: Mapping[str, str]) -> str:
    """Those of gridfront and of plugins, which can change a score by more than rounding, as a line
    of ASCII."""
    names = sorted(given.keys() - {*_NUMERICAL, "python"} | given.keys() & {"gridfront"})
    return ascii(", ".join(f"{name} {given[name]}" for name in names))[1:-1]


def changes(had: Mapping[str, str], now: Mapping[str, str]) -> str:
    """As in "gridfront (0.1.0 to 0.2.0)"."""
    names = sorted({name for name, _ in had.items() ^ now.items()})
    return ", ".join(f"{n} ({had.get(n, 'none')} to {now.get(n, 'none')})" for n in names)


@functools.cache
def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "unknown"


@functools.cache
def _own() -> dict[str, str]:
    found = {name: metadata.version(name) for name in _NUMERICAL}
    return found | {"python": platform.python_version()}
