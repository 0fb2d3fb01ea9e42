"""numba's cache on disk, made so that a fault in it costs only the time to compile."""

# mypy: allow-untyped-calls

import contextlib
import logging
import pickle
import zlib
from pathlib import Path
from typing import Any

from numba.core import caching, serialize
from numba.core.dispatcher import Dispatcher

_log = logging.getLogger("gridfront")


class KernelCache(caching.FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        if others := sorted(_imported_files(function, set()) - {function.__code__.co_filename}):
            stamp = stamp, *(zlib.crc32(Path(file).read_bytes()) for file in others)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except (OSError, ValueError, TypeError) as error:  # the last two from a damaged index
            _log.warning("A kernel cannot be cached in %s: %s", self.cache_path, error)


def _imported_files(function: Any, found: set[str]) -> set[str]:
    """Those of the kernels that it could call. Their machine code becomes part of its own."""
    for value in list(function.__globals__.values()):
        if isinstance(value, Dispatcher):
            file = value.py_func.__code__.co_filename
            if file not in found and Path(file).is_file():
                found.add(file)
                _imported_files(value.py_func, found)
    return found


class _CheckedFiles(caching.IndexDataCacheFile):
    """Machine code that is damaged can crash the process, so it has a checksum. It also names what
    it was compiled from: numba writes the index first, which then points at an older kernel if the
    second write fails."""

    def load(self, key: Any) -> Any:
        try:
            if (entry := super().load(key)) is not None:
                origin, checksum, data = entry
                if origin == (self._source_stamp, key) and checksum == zlib.crc32(data):
                    return pickle.loads(data)
        except Exception as error:  # a damaged pickle can raise anything
            _log.info("a cached kernel cannot be read, and is compiled anew: %r", error)
        return None

    def save(self, key: Any, data: Any) -> None:
        packed = serialize.dumps(data)
        super().save(key, ((self._source_stamp, key), zlib.crc32(packed), packed))

    def _load_index(self) -> Any:
        """One that is damaged counts as empty, so that saving replaces it."""
        with contextlib.suppress(Exception):
            return dict(super()._load_index())
        return {}
