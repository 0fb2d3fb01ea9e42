"""Every page's commands, programs and studies, as a reader would run them in an empty folder.

Blocks marked `console` need what a test lacks, such as Docker, or have tests of their own.
"""

import re
import shlex
import subprocess
import sys
import tomllib

import pytest

from docs import keys
from tests.processes import COMMAND, ROOT, Servers, free_port, gridfront

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_its_blocks_run(page, here, monkeypatch, tmp_path_factory):
    ports = {port: str(free_port()) for port in ("50051", "50052", "50053")}
    monkeypatch.setenv("GRIDFRONT_LISTEN", f"127.0.0.1:{ports['50051']}")
    if page.name != "README.md":  # which every reader has been through
        gridfront("example", "island")
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M):
        assert kind in ("sh", "python", "toml", "csv", "text", "console")
        if kind == "python":
            subprocess.run([sys.executable, "-c", block], check=True)
        elif kind == "toml" and "model" in tomllib.loads(block):
            (here / "study.toml").write_text(block, "utf-8")
            assert (done := gridfront("run", "study.toml")).returncode == 0, done.stderr
        elif kind == "csv":  # its first line says what it is called
            (here / block.split("\n")[0].lstrip("# ")).write_text(block, "utf-8")
        elif kind == "sh":
            with Servers(tmp_path_factory.mktemp("servers")) as servers:
                for line in re.sub(r"5005\d", lambda port: ports[port[0]], block).splitlines():
                    _run(shlex.split(line, comments=True), servers)


def _run(words, servers):
    if words[:2] == ["gridfront", "serve"]:
        served = servers.spawn([*COMMAND, *words[1:]])
        assert served.process.stdout.readline().startswith("Serving"), served.log.read_text("utf-8")
    elif words[:1] == ["gridfront"]:
        assert (done := gridfront(*words[1:])).returncode == 0, done.stderr
    elif words:  # CI itself runs these
        assert words[0] in ("make", "source")


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_its_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_keys_are_those_of_the_schemas():
    for path, text in keys.pages():
        assert path.read_text("utf-8") == text, "`make docs` brings it up to date"
