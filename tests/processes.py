"""The command and the servers as real processes."""

import contextlib
import io
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from gridfront.cli import main

COMMAND = [sys.executable, "-m", "gridfront.cli"]
ROOT = Path(__file__).resolve().parents[1]


def install(folder, package, **entry_points):
    """Make `folder` a place from which Python finds a package with those entry points."""
    info = folder / f"{package}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    lines = [f"{name} = {module}" for name, module in entry_points.items()]
    (info / "entry_points.txt").write_text("\n".join(["[gridfront]", *lines]))


def gridfront(*arguments):
    """The command, in this process. Any exception that would be a traceback fails the test."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["gridfront", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return subprocess.CompletedProcess(arguments, stop.code, out.getvalue(), err.getvalue())


@dataclass
class Served:
    process: subprocess.Popen
    address: str
    log: Path


class Servers(contextlib.ExitStack):
    """Starts servers on free loopback ports, with the toy plugins, and ends them all."""

    def __init__(self, folder):
        super().__init__()
        self._folder, self._count = folder, 0
        install(folder, "toys", toys="tests.toys")
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}

    def start(self, *arguments, listen="127.0.0.1:0"):
        self._count += 1
        log = self._folder / f"{self._count}.log"
        process = self.enter_context(
            subprocess.Popen(
                [*COMMAND, "serve", *map(str, arguments), "--listen", listen],
                stdout=subprocess.PIPE,
                stderr=self.enter_context(log.open("w")),
                text=True,
                env=self.environment,
                cwd=self._folder,
            )
        )
        self.callback(process.kill)
        line = process.stdout.readline()
        assert line.startswith("Serving"), log.read_text()
        return Served(process, line.split()[-1], log)
