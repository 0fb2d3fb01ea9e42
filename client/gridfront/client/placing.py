"""Puts files in place all together or not at all, whatever ends the process on the way."""

import contextlib
import itertools
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

import filelock

from gridfront.sdk import Fault, InputError

Writer = Callable[[Path], Sequence[str]]
"""Fills an empty folder, and gives its files' names. Readers go by the last of them."""

_ASIDE, _LOCK, _NAMES = ".gridfront-saving", ".gridfront-lock", "names.json"
_LOCK_SECONDS = 60


def place_of(folder: Path) -> str:
    return f"the folder {os.fspath(folder)!r}"


def check_room(folder: Path, place: str = "") -> None:
    """Refuse a folder that could not be made, or not be written in."""
    with _writing(place or place_of(folder)):
        paths = (folder, *folder.absolute().parents)
        existing = next((path for path in paths if path.exists() or path.is_symlink()), folder)
        with tempfile.TemporaryFile(dir=existing, buffering=0) as probe:
            probe.write(b"\0")  # a full disk may still have room for an empty file


def put_in_new(folder: Path, write: Writer) -> Path:
    """In a folder of that name or, if it is taken, of that name with a number after it."""
    numbered = (folder.with_name(f"{folder.name}-{number}") for number in itertools.count(2))
    with _writing(place_of(folder)), _made_beside(folder, write) as whole:
        return next(name for name in itertools.chain([folder], numbered) if _claim(whole, name))


def put_in(folder: Path, write: Writer, replaced: Callable[[Sequence[str]], Sequence[str]]) -> None:
    """In that folder, which may have other files. `replaced` gets the new names while nobody else
    saves there. It raises, or names the files that go: first the one that readers go by."""
    with _writing(place_of(folder)):
        if not os.path.lexists(folder):
            with _made_beside(folder, write) as whole:
                if _claim(whole, folder):
                    return
        with _alone_in(folder):
            aside = folder / _ASIDE
            for side in ("new", "old"):
                (aside / side).mkdir(parents=True)
            names = _flushed(aside / "new", write)
            old = [name for name in replaced(names) if os.path.lexists(folder / name)]
            (aside / "noted").write_text(json.dumps({"new": names, "old": old}), "utf-8")
            _flush(aside / "noted")
            (aside / "noted").replace(aside / _NAMES)
            for name in old:
                (folder / name).replace(aside / "old" / name)
            for name in names:
                (aside / "new" / name).replace(folder / name)


def put_file(path: Path, text: str) -> None:
    """As a file that is not there yet."""
    aside = path.with_name(f"{_ASIDE}-{secrets.token_hex(4)}")
    with _writing(str(path)):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            aside.write_text(text, "utf-8", newline="")
            _flush(aside)
            try:
                os.link(aside, path)  # unlike a rename, it never overwrites
            except OSError:  # the name is taken, or the file system has no links
                path.touch(exist_ok=False)
                aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)


def is_unsettled(folder: Path) -> bool:
    """Whether a save is moving files there, or was killed while it did."""
    return os.path.lexists(folder / _ASIDE / _NAMES)


def settle(folder: Path) -> None:
    """Wait for a save that is under way there, or undo one that was killed."""
    if is_unsettled(folder):
        with _writing(place_of(folder)), _alone_in(folder):
            pass


@contextlib.contextmanager
def _made_beside(folder: Path, write: Writer) -> Iterator[Path]:
    # Not by tempfile, whose folders only their owner may read.
    aside = folder.parent / f"{_ASIDE}-{secrets.token_hex(4)}"
    try:
        aside.mkdir(parents=True)
        _flushed(aside, write)
        yield aside
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _claim(whole: Path, name: Path) -> bool:
    """No rename replaces a folder that holds anything, so only one process can get a name."""
    if os.path.lexists(name):
        return False
    try:
        whole.rename(name)
    except OSError:
        if os.path.lexists(name):
            return False
        raise
    return True


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Before and after, it undoes any save that did not end."""
    lock = filelock.FileLock(folder / _LOCK, timeout=_LOCK_SECONDS)
    try:
        lock.acquire()
    except filelock.Timeout:
        reason = f"has been locked by another save for {_LOCK_SECONDS} s; choose another folder"
        raise InputError(Fault(place_of(folder), reason)) from None
    except NotImplementedError:  # a file system without locks
        pass
    try:
        _undo(folder)
        try:
            yield
        finally:
            _undo(folder)
    finally:
        with contextlib.suppress(OSError):  # on Windows it is open, and the release removes it
            (folder / _LOCK).unlink()
        lock.release()


def _undo(folder: Path) -> None:
    """A save whose last file is in place stands. Every step here may be cut short and repeated."""
    aside = folder / _ASIDE
    if is_unsettled(folder):
        new, old = _noted(aside)
        if new and (aside / "new" / new[-1]).exists():
            for name in new:
                if os.path.lexists(folder / name) and not (aside / "new" / name).exists():
                    (folder / name).replace(aside / "new" / name)
            for name in reversed(old):
                if os.path.lexists(aside / "old" / name):
                    (aside / "old" / name).replace(folder / name)
        (aside / _NAMES).unlink()
    shutil.rmtree(aside, ignore_errors=True)


def _noted(aside: Path) -> tuple[list[str], list[str]]:
    """The new and the old names. A folder may come from anyone, so none may lead out of it."""
    with contextlib.suppress(ValueError, LookupError, TypeError):
        noted = json.loads((aside / _NAMES).read_bytes())
        is_linked = any(path.is_symlink() for path in (aside, aside / "new", aside / "old"))
        if not is_linked and _are_plain([*noted["new"], *noted["old"]]):
            return noted["new"], noted["old"]
    raise InputError(Fault(place_of(aside), "is not as a save left it; remove it"))


def _are_plain(names: Collection[str]) -> bool:
    return all(Path(name).name == name != ".." and name for name in names)


def _flushed(folder: Path, write: Writer) -> list[str]:
    names = list(write(folder))
    for name in names:
        _flush(folder / name)
    return names


def _flush(path: Path) -> None:
    """Else, after a power cut, a file can have its new name and no content."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextlib.contextmanager
def _writing(place: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Fault(place, f"cannot be written: {error.strerror or error}")) from None
