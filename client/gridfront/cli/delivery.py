"""A run's result: saved with its report, and shown."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridfront.cli import output
from gridfront.client import InputError, Result, save_result
from gridfront.client.folder import REPORT, summary
from gridfront.report import report_html
from gridfront.report.terminal import result_view, text


def deliver(
    result: Result,
    folder: Path | None,
    json: bool,
    title: str = "",
    *,
    others: Mapping[int, Any] | None = None,
    facts: Mapping[str, Any] | None = None,
) -> None:
    """`others` go into the report, and `facts` into the JSON."""
    refusal, report = None, report_html(result, title, others=others) if folder else None
    try:
        if folder:
            save_result(result, folder, report)
    except InputError as error:  # the search may have been long, so keep it somewhere
        refusal, folder = error, Path(tempfile.mkdtemp(prefix="gridfront-result-"))
        save_result(result, folder, report)
    if json:
        front = result.front.to_dict("records")
        output.show_json({**(facts or {}), **summary(result), "front": front, "folder": folder})
    else:
        saved = [text(f"Saved in {folder}. Open {folder / REPORT}")] if folder else []
        output.show([*result_view(result), *saved])
    if refusal:
        raise refusal
