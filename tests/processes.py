"""The command and the servers as real processes."""

import contextlib
import io
import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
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
    (info / "METADATA").write_text(
        f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n", "utf-8"
    )
    lines = [f"{name} = {module}" for name, module in entry_points.items()]
    (info / "entry_points.txt").write_text("\n".join(["[gridfront]", *lines]), "utf-8")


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


def until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "it never came about"
        time.sleep(0.02)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def metric(address, name):
    """The sum of a Prometheus metric's samples."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{address}/metrics") as page:
        lines = re.findall(rf"^{re.escape(name)}\S* (\S+)$", page.read().decode(), re.MULTILINE)
    return sum(map(float, lines))


@dataclass
class Served:
    process: subprocess.Popen
    log: Path
    address: str = ""
    health: str = ""
    metrics: str = ""
    url: str = ""

    def kill(self):
        self.process.kill()
        self.process.wait()


class Servers(contextlib.ExitStack):
    """Starts processes on free loopback ports, with the toy plugins, and ends them all."""

    def __init__(self, folder):
        super().__init__()
        self._folder, self._count = folder, 0
        install(folder, "toys", toys="tests.toys")
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}

    def spawn(self, command, environment=None):
        self._count += 1
        log = self._folder / f"{self._count}.log"
        process = self.enter_context(
            subprocess.Popen(
                list(map(str, command)),
                stdout=subprocess.PIPE,
                stderr=self.enter_context(log.open("w", encoding="utf-8")),
                encoding="utf-8",
                env=self.environment | (environment or {}),
                cwd=self._folder,
            )
        )
        self.callback(process.kill)
        return Served(process, log)

    def start(self, *arguments, listen="127.0.0.1:0", lazy=True, environment=None):
        others = ["--health-listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]
        command = [*COMMAND, "serve", *arguments, "--listen", listen, *others, *["--lazy"] * lazy]
        served = self.spawn(command, environment)
        lines = [served.process.stdout.readline() for _ in range(3)]
        assert lines[0].startswith("Serving"), served.log.read_text("utf-8")
        served.address, served.health, served.metrics = (line.split()[-1] for line in lines)
        if "--http" in arguments:
            served.url = served.process.stdout.readline().split()[-1]
        return served

    def dask(self, *arguments):
        """Dask's defaults would listen on every interface."""
        local = ["--host", "127.0.0.1", "--protocol", "tcp", "--dashboard-address", "127.0.0.1:0"]
        return self.spawn([sys.executable, "-m", "dask", *arguments, "--no-dashboard", *local])

    def scheduler(self):
        served = self.dask("scheduler", "--port", port := free_port())
        served.address = f"tcp://127.0.0.1:{port}"
        return served

    def workers(self, scheduler, count):
        options = ["--nthreads", 1, "--no-nanny"]
        started = [self.dask("worker", scheduler.address, *options) for _ in range(count)]
        until(lambda: all("Registered to" in worker.log.read_text("utf-8") for worker in started))
        return started
