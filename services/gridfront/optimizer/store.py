"""The run store: an SQLite file with every run's study, journal and result."""

import contextlib
import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock

from gridfront.optimizer import blobs
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import telemetry
from gridfront.wire.errors import DamagedError, ExhaustedError, ServiceError
from gridfront.wire.messages.tables import has_multiples

APPLICATION_ID = 0x47_72_46_72
# The file's version is how many of these it has had. Add to the end, and never change one.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        # Large values have tables of their own, since a change to a row rewrites all of it.
        """CREATE TABLE runs (
            number INTEGER PRIMARY KEY AUTOINCREMENT,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            state INTEGER NOT NULL,
            run BLOB NOT NULL,  -- gridfront.v1.Run, without its result
            versions TEXT NOT NULL,  -- JSON, by package
            cancelled INTEGER NOT NULL DEFAULT 0,
            fruitless_starts INTEGER NOT NULL DEFAULT 0
        )""",
        "CREATE INDEX runs_by_state ON runs (state, number)",
        """CREATE TABLE studies (
            id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
            study BLOB NOT NULL  -- gridfront.v1.Study
        )""",
        """CREATE TABLE results (
            id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
            result BLOB NOT NULL  -- gridfront.v1.Result
        )""",
        """CREATE TABLE journal (
            id TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
            position INTEGER NOT NULL,
            question BLOB NOT NULL,  -- a hash of the request to the evaluator
            answer BLOB NOT NULL,
            PRIMARY KEY (id, position)
        )""",
    ),
    # Columns may be multiples. A file gets this version only with the first of them, so that
    # until then an earlier release still opens it.
    (),
)
_WITH_MULTIPLES = 2

_SETTINGS = (
    "page_size = 32768",  # a journal's entries are large
    "journal_mode = WAL",
    "journal_size_limit = 67108864",
    "synchronous = FULL",
    "foreign_keys = ON",
    "secure_delete = FAST",  # else some builds write a whole journal again to delete it
)
_KEPT_IN_MEMORY = 256


@dataclass(frozen=True)
class Unfinished:
    run: pb.Run
    cancelled: bool
    fruitless_starts: int
    """How often it has been started since it last got any further."""


class Store:
    """Safe to call from many threads. Each method is one transaction, and on disk when it returns.

    With no `path` it lives in memory, and forgets the oldest ended runs. What is damaged raises
    `DamagedError`, and only for its own run.
    """

    def __init__(self, path: Path | None) -> None:
        self.is_durable = path is not None
        self._name, self._lock = f"the store {str(path or 'in memory')!r}", threading.RLock()
        with contextlib.ExitStack() as self._resources:
            try:
                self._open(path)
            except filelock.Timeout:
                raise ServiceError(f"{self._name} is in use by another optimizer") from None
            except (OSError, sqlite3.Error) as error:
                reason = getattr(error, "strerror", None) or error
                raise InputError(Fault(self._name, f"cannot be opened: {reason}")) from None
            self._resources = self._resources.pop_all()

    def close(self) -> None:
        with self._lock:
            self._resources.close()

    def add(self, run: pb.Run, study: pb.Study, versions: Mapping[str, str]) -> None:
        with self._using() as db:
            row = run.run_id, run.request_id or None, run.state, blobs.pack(run)
            db.execute(
                "INSERT INTO runs (id, request_id, state, run, versions) VALUES (?, ?, ?, ?, ?)",
                (*row, json.dumps(dict(versions))),
            )
            db.execute("INSERT INTO studies VALUES (?, ?)", (run.run_id, blobs.pack(study)))
            if has_multiples(study.problem.tables):
                _raise_version(db, _WITH_MULTIPLES)

    def begin(self, run: pb.Run) -> None:
        with self._using() as db:
            self._update(db, run)
            db.execute(
                "UPDATE runs SET fruitless_starts = fruitless_starts + 1 WHERE id = ?",
                (run.run_id,),
            )

    def end(self, run: pb.Run, result: pb.Result | None) -> None:
        with self._using() as db:
            db.execute("DELETE FROM journal WHERE id = ?", (run.run_id,))
            self._update(db, run)
            if result is not None:
                db.execute(
                    "INSERT OR REPLACE INTO results VALUES (?, ?)", (run.run_id, blobs.pack(result))
                )
                if has_multiples(result.tables):
                    _raise_version(db, _WITH_MULTIPLES)
            if not (self.is_durable or run.request_id):  # nothing will ask for it again
                db.execute("DELETE FROM studies WHERE id = ?", (run.run_id,))
            if not self.is_durable:
                db.execute(
                    "DELETE FROM runs WHERE number IN (SELECT number FROM runs WHERE state >= ? AND"
                    " id != ? ORDER BY number DESC LIMIT -1 OFFSET ?)",
                    (pb.Run.STATE_DONE, run.run_id, _KEPT_IN_MEMORY - 1),
                )

    def mark_cancelled(self, run_id: str) -> None:
        with self._using() as db:
            db.execute("UPDATE runs SET cancelled = 1 WHERE id = ?", (run_id,))

    def delete(self, run_id: str) -> None:
        with self._using() as db:
            db.execute("DELETE FROM runs WHERE id = ?", (run_id,))

    def run(self, run_id: str, with_result: bool) -> pb.Run | None:
        with self._using() as db:
            query = "SELECT id, state, run FROM runs WHERE id = ?"
            if (row := db.execute(query, (run_id,)).fetchone()) is None:
                return None
            run = self._record(*row)
            blob = (
                self._one("SELECT result FROM results WHERE id = ?", run_id)
                if with_result
                else None
            )
        if blob is not None or (with_result and run.state == pb.Run.STATE_DONE):
            result = blobs.unpack(pb.Result, blob)
            if result is None or not (result.HasField("front") and result.timings):
                raise self._damaged("result", run_id)
            run.result.CopyFrom(result)
        return run

    def study(self, run_id: str) -> pb.Study:
        blob = self._one("SELECT study FROM studies WHERE id = ?", run_id)
        if (study := blobs.unpack(pb.Study, blob)) is None:
            raise self._damaged("study", run_id)
        return study

    def started_by(self, request_id: str) -> str | None:
        run_id: str | None = self._one("SELECT id FROM runs WHERE request_id = ?", request_id)
        return run_id

    def page(self, before: int, count: int, states: Iterable[int]) -> list[tuple[int, pb.Run]]:
        """Runs with their numbers, the newest first. One that is damaged shows as failed."""
        with self._using() as db:
            rows = db.execute(
                "SELECT number, id, state, run FROM runs WHERE number < ? AND state IN"
                " (SELECT value FROM json_each(?)) ORDER BY number DESC LIMIT ?",
                (before, json.dumps(list(states)), count),
            )
            return [(number, self._listed(*row)) for number, *row in rows]

    def unfinished(self) -> list[Unfinished]:
        """Without those that are damaged."""
        with self._using() as db:
            rows = db.execute(
                "SELECT CAST(cancelled AS INTEGER), CAST(fruitless_starts AS INTEGER), id, state,"
                " run FROM runs WHERE state < ? ORDER BY number",
                (pb.Run.STATE_DONE,),
            )
            found = [Unfinished(self._listed(*row), bool(c), starts) for c, starts, *row in rows]
        return [own for own in found if own.run.state < pb.Run.STATE_DONE]

    def versions(self, run_id: str) -> dict[str, str]:
        """Those that its journal is from. None are known if that is damaged."""
        try:
            return dict(json.loads(self._one("SELECT versions FROM runs WHERE id = ?", run_id)))
        except (ValueError, TypeError):
            return {}

    def adopt_versions(self, run_id: str, versions: Mapping[str, str]) -> dict[str, str]:
        """Returns those that the run had. If they differ, its journal no longer holds."""
        with self._using() as db:
            had = self.versions(run_id)
            if had != versions:
                db.execute(
                    "UPDATE runs SET versions = ? WHERE id = ?",
                    (json.dumps(dict(versions)), run_id),
                )
                db.execute("DELETE FROM journal WHERE id = ?", (run_id,))
        return had

    def journal_entry(self, run_id: str, position: int) -> tuple[bytes, bytes] | None:
        with self._using() as db:
            query = "SELECT question, answer FROM journal WHERE id = ? AND position = ?"
            entry: tuple[bytes, bytes] | None = db.execute(query, (run_id, position)).fetchone()
        return entry

    def write_journal(self, run_id: str, first: int, entries: list[tuple[bytes, bytes]]) -> None:
        """They replace all entries from that position on."""
        with self._using() as db:
            db.execute("DELETE FROM journal WHERE id = ? AND position >= ?", (run_id, first))
            rows = [(run_id, position, *entry) for position, entry in enumerate(entries, first)]
            db.executemany("INSERT INTO journal VALUES (?, ?, ?, ?)", rows)
            db.execute("UPDATE runs SET fruitless_starts = 0 WHERE id = ?", (run_id,))

    def _open(self, path: Path | None) -> None:
        if path is not None:
            path = path.resolve()
            if not path.parent.is_dir():
                raise InputError(Fault(self._name, "is in a folder that does not exist"))
            lock = filelock.FileLock(f"{path}.lock", blocking=False, thread_local=False)
            self._resources.enter_context(lock)
        self._db = db = sqlite3.connect(path or ":memory:", check_same_thread=False)
        self._resources.callback(db.close)
        db.text_factory = lambda data: data.decode(errors="replace")  # damage must not fail a query
        owner, version, tables = (
            db.execute(query).fetchone()[0]
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if owner != APPLICATION_ID and (owner or tables):
            raise InputError(Fault(self._name, "is another program's database"))
        if version > len(MIGRATIONS):
            known = f"this gridfront knows up to {len(MIGRATIONS)}, so it needs a newer one"
            raise InputError(Fault(self._name, f"has version {version}; {known}"))
        for setting in _SETTINGS:
            db.execute(f"PRAGMA {setting}")
        with db:  # it always writes, so that a file that cannot be written is refused now
            db.execute("BEGIN IMMEDIATE")
            for number, migration in enumerate(MIGRATIONS[version:], version + 1):
                for statement in migration:
                    db.execute(statement)
                    _raise_version(db, number)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")

    def _record(self, run_id: str, state: int, blob: object) -> pb.Run:
        run = blobs.unpack(pb.Run, blob)
        if run is None or (run.run_id, run.state) != (run_id, state):
            raise self._damaged("record", run_id)
        return run

    def _listed(self, run_id: str, state: int, blob: object) -> pb.Run:
        try:
            return self._record(run_id, state, blob)
        except DamagedError as error:
            return pb.Run(run_id=str(run_id), state="STATE_FAILED", reason=str(error), ended_at={})

    def _damaged(self, part: str, run_id: str) -> DamagedError:
        telemetry.STORE_ERRORS.inc()
        words = f"the {part} of the run {show(run_id)} is damaged in {self._name}"
        telemetry.log.error("%s", words)
        return DamagedError(f"{words}; restore a backup, or delete the run and start it again")

    def _update(self, db: sqlite3.Connection, run: pb.Run) -> None:
        row = run.state, blobs.pack(run), run.run_id
        db.execute("UPDATE runs SET state = ?, run = ? WHERE id = ?", row)

    def _one(self, query: str, key: str) -> Any:
        with self._using() as db:
            return (db.execute(query, (key,)).fetchone() or (None,))[0]

    @contextlib.contextmanager
    def _using(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.Error as error:
            telemetry.STORE_ERRORS.inc()
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY")):
                way = "check that its disk has room and can be written, or delete old runs"
                raise ExhaustedError(f"{self._name} cannot be written: {error}; {way}") from None
            raise ServiceError(f"{self._name} failed: {error}") from None


def _raise_version(db: sqlite3.Connection, version: int) -> None:
    if db.execute("PRAGMA user_version").fetchone()[0] < version:
        db.execute(f"PRAGMA user_version = {version}")
