"""Whether pymoo is there, found out without importing it."""

import functools
import re
from importlib import metadata

# Earlier versions seed NumPy's global generator.
_LEAST = (0, 6, 2)
_WAY = "pip install 'gridfront[pymoo]'"


@functools.cache
def lacking() -> str:
    """What is missing, as in "needs ...", or nothing."""
    try:
        version = metadata.version("pymoo")
    except metadata.PackageNotFoundError:
        return f"needs pymoo, which is not installed: {_WAY}"
    if tuple(map(int, re.findall(r"\d+", version)[:3])) < _LEAST:
        return f"needs pymoo {'.'.join(map(str, _LEAST))} or later, and this is {version}: {_WAY}"
    return ""
