"""Whatever happens after the search, its result is kept; what is bound to fail is refused first."""

import errno
import json
import signal
from pathlib import Path

import pytest

from gridfront.cli import delivery
from gridfront.client import Client, csv_tables, load_result
from tests.client.test_export import MAPPED
from tests.processes import gridfront

STUDY = """
model = "cec2009"
objectives = ["f1", "f2"]
parameters = { problem = "UF1" }
search = { algorithm = "random", evaluations = 100, front_size = 3, seed = 1 }
"""
COMMANDS = {
    "result": ["run", "s.toml"],
    "sweep": ["sweep", "s.toml", "--vary", "search.evaluations=50,60", "--jobs", 1],
    "comparison": ["compare", "s.toml", "--algorithm", "random", "--seeds", 1, "--jobs", 1],
}
FRONTS = {"result": "front.csv", "sweep": "fronts.csv", "comparison": "fronts.csv"}


@pytest.fixture(autouse=True)
def studies(here, monkeypatch):
    flat = MAPPED.replace("latitude", "x_m").replace("longitude", "y_m").replace("48.451", "99")
    for name, text in {"s": STUDY, "mapped": MAPPED, "flat": flat}.items():
        (here / f"{name}.toml").write_text(text, "utf-8")
    (here / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(here / "temporary"))


def while_reporting(monkeypatch, act):
    monkeypatch.setattr(delivery, "report_html", lambda *_, **__: (act(), "<p>")[1])


def no_room(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_folder_that_another_run_makes_meanwhile_is_left_alone(monkeypatch, kind):
    theirs = Path(f"s-{kind}", FRONTS[kind])
    while_reporting(monkeypatch, lambda: (theirs.parent.mkdir(), theirs.write_bytes(b"theirs")))
    assert json.loads(gridfront(*COMMANDS[kind], "--json").stdout)["folder"] == f"s-{kind}-2"
    assert (theirs.read_bytes(), Path(f"s-{kind}-2", FRONTS[kind]).is_file()) == (b"theirs", True)


@pytest.mark.parametrize("kind", COMMANDS)
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 0), (signal.SIGTERM, 143)])
def test_a_signal_after_the_search_waits_for_the_save(monkeypatch, kind, number, status):
    while_reporting(monkeypatch, lambda: signal.raise_signal(number))
    done = gridfront(*COMMANDS[kind])
    assert (done.returncode, f"Saved in s-{kind}." in done.stdout) == (status, True)
    assert Path(f"s-{kind}", FRONTS[kind]).is_file()


def test_a_second_ctrl_c_leaves_at_once_and_no_half_folder(here, monkeypatch):
    before = set(here.iterdir())

    def write(frame, path):
        path.touch()
        for _ in range(2):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(csv_tables, "write", write)
    assert (gridfront("run", "s.toml").returncode, set(here.iterdir())) == (130, before)


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_report_that_fails_costs_only_the_report(monkeypatch, kind):
    while_reporting(monkeypatch, lambda: 1 / 0)
    done = gridfront(*COMMANDS[kind])
    assert (done.returncode, Path(f"s-{kind}", FRONTS[kind]).is_file()) == (1, True)
    assert "the report could not be made: ZeroDivisionError" in done.stderr
    assert ("report.html" in done.stdout, "with no report" in done.stderr) == (False, True)


@pytest.mark.parametrize("kind", COMMANDS)
def test_an_out_that_is_lost_meanwhile_gives_way_to_a_new_folder(monkeypatch, kind):
    while_reporting(monkeypatch, Path("out").touch)
    done = gridfront(*COMMANDS[kind], "--out", "out/below")
    assert (done.returncode, Path(f"s-{kind}", FRONTS[kind]).is_file()) == (2, True)
    assert f"What was found is saved in s-{kind}." in done.stderr


def test_with_no_room_anywhere_the_front_is_printed(monkeypatch):
    monkeypatch.setattr(csv_tables, "write", no_room)
    done = gridfront("run", "s.toml")
    assert (done.returncode, "could NOT be saved anywhere" in done.stderr) == (2, True)
    assert done.stdout.splitlines()[-4].endswith(",f1,f2")


def test_an_export_that_fails_leaves_the_result_and_the_other_exports(monkeypatch):
    while_reporting(monkeypatch, lambda: Path("a.json").write_bytes(b"theirs"))
    done = gridfront(
        "run", "mapped.toml", "--evaluations", 20, "--export", "a.json", "--export", "b.json"
    )
    assert (done.returncode, "a.json exists already" in done.stderr) == (2, True)
    assert len(load_result("mapped-result").front) > 0
    assert json.loads(Path("b.json").read_bytes())["_class"] == "pandapowerNet"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run s.toml --export a.json", "a.json cannot be exported: the design is not of a network"),
        ("run flat.toml --export a.geojson", "needs a latitude and a longitude"),
        ("run mapped.toml --export s.toml/a.json", "a.json cannot be written"),
        (f"run mapped.toml --export {'a' * 300}.json", "cannot be written"),
        ("run mapped.toml --export a.json --export ./a.json", "also the name of something else"),
        ("run mapped.toml --out a --export a/result.json", "also the name of something else"),
        ("run s.toml --out s.toml", "cannot be written"),
        ("evaluate s.toml --out s.toml/below", "cannot be written"),
        ("sweep s.toml --vary search.seed=1,2 --jobs 1 --out s.toml/below", "cannot be written"),
    ],
)
def test_what_is_bound_to_fail_is_refused_before_the_run(here, monkeypatch, line, words):
    monkeypatch.delattr(Client, "start")
    before, done = set(here.iterdir()), gridfront(*line.split())
    assert (done.returncode, words in done.stderr, set(here.iterdir())) == (2, True, before)
