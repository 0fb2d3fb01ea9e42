"""What a command found: saved with its report, and shown. No failure on the way loses it."""

import contextlib
import functools
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from rich.console import RenderableType

from gridfront.cli import output
from gridfront.client import (
    Comparison,
    GridfrontError,
    InputError,
    Result,
    RunError,
    Sweep,
    export_network,
    placing,
)
from gridfront.client import folder as folders
from gridfront.report import report_html
from gridfront.report.terminal import result_view, text
from gridfront.sdk import Fault
from gridfront.sdk.errors import printable
from gridfront.wire.errors import describe

Save = Callable[[Path, str | None, bool], Path]
"""From a folder, a report and whether the folder must be a new one, to where it was saved."""


@dataclass(frozen=True)
class Destination:
    """`out` is the folder that was asked for. Otherwise, or failing that, it is a new one."""

    out: Path | None
    title: str
    kind: str

    @property
    def new(self) -> Path:
        return Path("-".join(filter(None, [self.title, self.kind])))

    def check(self, check_out: Callable[[Path], None]) -> None:
        """Refuse it now if it cannot be written."""
        if self.out:
            check_out(self.out)
        else:
            placing.check_room(Path())

    def folders(self) -> Iterator[Path]:
        """In the order in which to try them."""
        yield from filter(None, [self.out, self.new])
        with contextlib.suppress(OSError):  # there may be no temporary folder with room
            yield Path(tempfile.gettempdir()) / f"gridfront-{self.kind}"


@dataclass
class Saved:
    folder: Path | None = None
    has_report: bool = False
    errors: list[Exception] = field(default_factory=list)

    def note(self) -> list[RenderableType]:
        if self.folder is None:
            return []
        opening = f" Open {self.folder / folders.REPORT}" * self.has_report
        return [text(f"Saved in {self.folder}.{opening}")]

    def raise_errors(self) -> None:
        if not self.errors:
            return
        lines = list(dict.fromkeys(map(describe, self.errors)))
        lines.append(
            f"What was found is saved in {self.folder}{', with no report' * (not self.has_report)}."
            if self.folder
            else "What was found could NOT be saved anywhere, so standard output has its table."
        )
        if all(isinstance(error, InputError) for error in self.errors):
            raise InputError(Fault("", line) for line in lines)
        raise GridfrontError("\n".join(lines))


def deliver(
    result: Result,
    where: Destination | None,
    json: bool,
    *,
    others: Mapping[int, Any] | None = None,
    facts: Mapping[str, Any] | None = None,
    exports: Sequence[Path] = (),
) -> None:
    """`others` go into the report, and `facts` into the JSON."""
    saved = Saved()
    if where:
        report = functools.partial(report_html, result, where.title, others=others)
        saved = _keep(where, functools.partial(folders.save_in, result), report)
    for path in exports:
        try:
            export_network(result, path)
        except Exception as error:
            saved.errors.append(_named(f"{path} could not be exported", error))
    keys = {**(facts or {}), **folders.summary(result), "front": result.front.to_dict("records")}
    _show(saved, keys if json else None, result_view(result), result.front)


def deliver_so_far(
    error: RunError, where: Destination | None, json: bool, facts: Mapping[str, Any] | None = None
) -> None:
    """A failed run's front, if it has one. Nothing that goes wrong here hides why it failed."""
    try:
        if error.result:
            deliver(error.result, where, json, facts=facts)
    except GridfrontError as other:
        output.say(printable(str(other)))


def deliver_tables(
    found: Sweep | Comparison,
    tables: dict[str, pd.DataFrame],
    where: Destination,
    keys: dict[str, Any] | None,
    view: Iterator[RenderableType],
) -> None:
    """It prints `keys` as JSON or, without them, the view."""
    save = functools.partial(folders.save_tables, tables)
    saved = _keep(where, save, functools.partial(report_html, found, where.title))
    _show(saved, keys, view, tables["fronts"])


def _keep(where: Destination, save: Save, make_report: Callable[[], str]) -> Saved:
    """The search may have been long, so it takes any place, and lastly does without the report,
    which is most of the size."""
    saved, reports = Saved(), list[str | None]([None])
    try:
        reports.insert(0, make_report())
    except Exception as error:
        saved.errors.append(_named("the report could not be made", error))
    for report in reports:
        for folder in where.folders():
            try:
                saved.folder = save(folder, report, folder is not where.out)
            except Exception as error:
                saved.errors.append(_named("saving failed", error))
            else:
                saved.has_report = report is not None
                return saved
    return saved


def _named(what: str, error: Exception) -> Exception:
    if isinstance(error, InputError):
        return error
    return GridfrontError(f"{what}: {describe(error)}")


def _show(
    saved: Saved, keys: dict[str, Any] | None, view: Iterator[RenderableType], table: pd.DataFrame
) -> None:
    is_lost = bool(saved.errors) and saved.folder is None
    try:
        if keys is None:
            output.show([*view, *saved.note()])
            print(table.to_csv(index=False) if is_lost else "", end="")
        else:
            extra = {"fronts": table.to_dict("records")} if is_lost and "front" not in keys else {}
            output.show_json(keys | extra | {"folder": saved.folder})
    except BrokenPipeError:
        raise
    except Exception as error:
        if saved.folder is None:
            raise
        saved.errors.append(_named("it could not be shown", error))
    saved.raise_errors()
