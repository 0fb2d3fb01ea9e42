"""What the evaluator has answered a run, so that the run can be replayed after a crash.

The algorithm starts again with its seed. For as long as it asks what it asked before, it gets the
recorded answers. Scores are pure, so whatever is missing or damaged is only scored again.
"""

import contextlib
import hashlib
import threading
import time
from collections.abc import Callable
from typing import Any

from gridfront.optimizer import blobs
from gridfront.optimizer.store import Store
from gridfront.v1 import evaluator_pb2 as pb
from gridfront.wire.errors import ServiceError
from gridfront.wire.telemetry import log

_ANSWERS: dict[str, Any] = {"Evaluate": pb.EvaluateResponse, "Verify": pb.VerifyResponse}
_WRITE_SECONDS = 0.5
_MOST_BYTES = 2**30


class Journal:
    def __init__(self, store: Store, run_id: str) -> None:
        self._store, self._run_id, self._lock = store, run_id, threading.Lock()
        self.replaying = self._recording = store.is_durable
        self.diverged = False
        self._position, self._bytes, self._written_at = 0, 0, time.monotonic()
        self._unwritten: list[tuple[bytes, bytes]] = []

    def call(self, name: str, request: Any, forward: Callable[[str, Any], Any]) -> Any:
        if name not in _ANSWERS or not self._recording:
            return forward(name, request)
        question = hashlib.sha256(request.SerializeToString()).digest()
        if self.replaying:
            if (answer := self._recorded(name, question)) is not None:
                return answer
            self.replaying = False
        answer = forward(name, request)
        with self._lock:
            self._unwritten.append((question, blobs.pack(answer)))
        if time.monotonic() > self._written_at + _WRITE_SECONDS:
            self._write()
        return answer

    def replayed_rows(self) -> int:
        """How many designs the next recorded answer scores, or 0 if there is none."""
        with contextlib.suppress(ServiceError):
            if self.replaying and (
                entry := self._store.journal_entry(self._run_id, self._position)
            ):
                answer = blobs.unpack(pb.EvaluateResponse, entry[1], needs_checksum=True)
                return answer.metrics.rows if answer else 0
        return 0

    def close(self) -> None:
        """Write what is left, and record nothing more. Any thread may call it."""
        self._write()
        self._recording = False

    def _recorded(self, name: str, question: bytes) -> Any:
        """The next answer, if it is whole and to this question."""
        try:
            entry = self._store.journal_entry(self._run_id, self._position)
        except ServiceError as error:
            log.error("the run is scored again from here: %s", error)
            return None
        if entry is None or entry[0] != question:
            self.diverged = entry is not None
            return None
        if (answer := blobs.unpack(_ANSWERS[name], entry[1], needs_checksum=True)) is None:
            log.warning("the journal is damaged, so the run is scored again from there")
            return None
        self._position, self._bytes = self._position + 1, self._bytes + len(entry[1])
        return answer

    def _write(self) -> None:
        with self._lock:
            entries, self._unwritten = self._unwritten, []
            if not self._recording:
                return
            try:
                first = 2**62 if self.replaying else self._position  # keep what is yet to replay
                self._store.write_journal(self._run_id, first, entries)
            except ServiceError as error:
                log.error("the run goes on without a journal: %s", error)
                self._recording = False
            self._position += len(entries)
            self._bytes += sum(len(answer) for _, answer in entries)
            self._recording &= self._bytes < _MOST_BYTES
            self._written_at = time.monotonic()
