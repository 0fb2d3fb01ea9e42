"""Each new dispatcher reads the cache as a new process would."""

import errno
import importlib.util
import sys

import pytest
from numba import config
from numba.core import caching

SOURCE = """
from gridfront.sdk import kernel

@kernel()
def scaled(x):
    return x * {}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "own_kernel.py").write_text(SOURCE.format(2), "utf-8")

    def load():
        spec = importlib.util.spec_from_file_location("own_kernel", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "own_kernel", module)
        spec.loader.exec_module(module)
        return module.scaled(21), sum(module.scaled.stats.cache_hits.values())

    assert load() == (42, 0)
    return load


def zeroed(data):
    """Within the machine code, where the file still unpickles."""
    middle = len(data) // 4
    return data[:middle] + bytes(200) + data[middle + 200 :]


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbc", lambda data: data[:100]),
        ("nbc", zeroed),
        ("nbi", lambda data: data[:100]),
        ("nbi", lambda data: b""),
    ],
)
def test_a_damaged_cache_is_mended(load, tmp_path, ending, damage):
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(damage(path.read_bytes()))
    assert [load(), load()] == [(42, 0), (42, 1)]


def test_a_full_disk_neither_stops_a_kernel_nor_brings_an_older_one_back(
    load, tmp_path, monkeypatch, caplog
):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "own_kernel.py").write_text(SOURCE.format(10), "utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full)
        assert load() == (210, 0)
    assert "No space left" in caplog.text
    assert [load(), load()] == [(210, 0), (210, 1)]


def test_a_change_to_an_imported_kernel_is_noticed(load, tmp_path, monkeypatch):
    caller = "from own_callee import scaled as callee" + SOURCE.replace("x * {}", "callee(x)")
    (tmp_path / "own_kernel.py").write_text(caller, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)

    def with_factor(factor):
        (tmp_path / "own_callee.py").write_text(SOURCE.format(factor), "utf-8")
        monkeypatch.delitem(sys.modules, "own_callee", raising=False)
        return load()

    assert [with_factor(factor) for factor in (3, 3, 10)] == [(63, 0), (63, 1), (210, 0)]
