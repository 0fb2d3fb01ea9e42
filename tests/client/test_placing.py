"""A folder is whole or absent, whenever a save is stopped."""

import errno
import functools
import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from gridfront.client import InputError, load_result, save_result
from gridfront.client import folder as folders
from tests import toys

FILES = {"front.csv", "parts.csv", "result.json", "search.scored.csv"}


@pytest.fixture(scope="module")
def results(client):
    """Of one shape, each with its number in every file."""
    found = client.run(toys.study())
    parts = found.tables["parts"]
    return [
        replace(
            found,
            front=found.front.assign(y=n),
            tables={"parts": parts.assign(value=n)},
            evaluations=n,
        )
        for n in range(8)
    ]


def number(folder):
    found = load_result(folder)
    (only,) = {found.evaluations, *found.front["y"], *found.tables["parts"]["value"]}
    return only


def names(folder):
    return {path.name for path in folder.iterdir()}


def before_each_move(patch, act):
    def move(own, *paths):
        act()
        return own(*paths)

    for name in ("replace", "rename"):
        patch.setattr(os, name, functools.partial(move, getattr(os, name)))


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.EACCES, "It is open")])
def test_a_save_that_is_stopped_at_any_move_leaves_the_earlier_result(
    results, tmp_path, monkeypatch, error
):
    save_result(results[1], tmp_path, "<p>")
    (tmp_path / "notes.txt").write_text("mine", "utf-8")
    for last in range(8):
        moves = itertools.count()

        def stop(moves=moves, last=last):
            if next(moves) == last:
                raise error

        with monkeypatch.context() as patch:
            before_each_move(patch, stop)
            with pytest.raises((KeyboardInterrupt, InputError)):
                save_result(results[2], tmp_path)
        assert (number(tmp_path), names(tmp_path)) == (1, {*FILES, "report.html", "notes.txt"})


def test_what_a_kill_leaves_is_never_a_mix_and_can_be_saved_to(results, tmp_path, monkeypatch):
    save_result(results[1], folder := tmp_path / "result", "<p>")
    (folder / "notes.txt").write_text("mine", "utf-8")
    left = []
    with monkeypatch.context() as patch:
        before_each_move(
            patch, lambda: left.append(shutil.copytree(folder, tmp_path / f"{len(left)}"))
        )
        save_result(results[2], folder)
    assert [number(copy) for copy in (*left[:2], folder)] == [1, 1, 2]
    for copy in left[2:]:
        with pytest.raises(InputError, match="was killed; wait, or save to it again"):
            load_result(copy)
    folders.check_writable(left[-1])
    assert number(left[-1]) == 1
    for copy in left:
        save_result(results[3], copy)
        assert (number(copy), names(copy)) == (3, {*FILES, "notes.txt"})


def test_a_new_folder_appears_only_when_it_is_whole(results, tmp_path, monkeypatch):
    seen = []
    before_each_move(monkeypatch, lambda: seen.append((tmp_path / "new").exists()))
    save_result(results[1], tmp_path / "new")
    (tmp_path / "plain").mkdir()
    assert (seen, names(tmp_path)) == ([False], {"new", "plain"})
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_saves_at_once_neither_mix_nor_share_a_new_folder(results, tmp_path):
    def save(result):
        save_result(result, tmp_path / "one")
        return folders.save_in(result, tmp_path / "own", None, must_be_new=True)

    with ThreadPoolExecutor(len(results)) as pool:
        assert list(map(number, pool.map(save, results))) == list(range(len(results)))
    assert (number(tmp_path / "one") < len(results), names(tmp_path / "one")) == (True, FILES)


def test_a_result_that_is_replaced_while_it_is_read_is_refused(results, tmp_path, monkeypatch):
    save_result(results[1], tmp_path)
    read = folders.csv_tables.read
    monkeypatch.setattr(
        folders.csv_tables, "read", lambda *own: (read(*own), save_result(results[2], tmp_path))[0]
    )
    with pytest.raises(InputError, match="replaced while it was read"):
        load_result(tmp_path)
