"""The versions on which a result depends."""

import functools
import platform
from importlib import metadata

from gridfront.sdk.registry import Origin

_NUMERICAL = ("gridfront", "moocore", "numba", "numpy", "pvlib")


def versions(*origins: Origin) -> dict[str, str]:
    """Of Python, of the packages that compute, and of those that the given plugins came from."""
    return _own() | {origin.package: origin.version for origin in origins if origin.package}


@functools.cache
def _own() -> dict[str, str]:
    found = {name: metadata.version(name) for name in _NUMERICAL}
    return found | {"python": platform.python_version()}
