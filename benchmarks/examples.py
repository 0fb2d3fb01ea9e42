"""The examples as whole commands, and the README's picture."""

import shutil
import statistics
import tempfile
from pathlib import Path

from benchmarks.measuring import DOCS, process, table

NAMES = ("village", "island", "day-ahead", "dc-microgrid", "network", "feeder")


def picture(report):
    from playwright.sync_api import sync_playwright

    from tests.report.test_pages import QUIET

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1160, "height": 1080}, offline=True)
        page.goto(report.as_uri())
        page.screenshot(path=DOCS / "report.png")


def main():
    def row(title, arguments, rounds=5, **keys):
        runs = [process(arguments, name, **keys) for _ in range(rounds)]
        seconds = statistics.median(run.seconds for run in runs)
        return [title, f"{seconds:.2f}", f"{max(run.megabytes for run in runs):.0f}"]

    command = ["-m", "gridfront.cli"]
    with tempfile.TemporaryDirectory() as name:
        rows = [row("`gridfront --help`", [*command, "--help"])]
        rows.append(
            row("Control: importing numba, pandas and pvlib", ["-c", "import numba, pandas, pvlib"])
        )
        for own in NAMES:
            process([*command, "example", own], name)
            rows.append(
                row(f"`gridfront run {own}.toml`", [*command, "run", f"{own}.toml", "--out", own])
            )
        cold = {"NUMBA_CACHE_DIR": str(Path(name) / "cache")}
        rows.append(
            row(
                "The village's first run, which compiles",
                [*command, "run", "village.toml"],
                1,
                environment=cold,
            )
        )
        if shutil.which("chromium"):
            picture(Path(name) / "island/report.html")
    table(["The whole command", "Seconds", "MB"], rows)
