"""Programs and files of every release keep working."""

import gzip
import json

import pytest

from gridfront.client import Client, InfeasibleError, load_result, load_study
from gridfront.report import report_html
from tests.release import surface
from tests.release.stored import HERE

RELEASES = sorted(path.parent for path in HERE.glob("*/chosen.json"))


def test_no_recorded_fact_is_broken_and_every_new_one_is_recorded():
    recorded, now = set(surface.RECORD.read_text("utf-8").splitlines()), surface.facts()
    assert surface.broken(recorded, now) == []
    assert now <= recorded, "`make record` adds what is new, which is then a promise"


@pytest.mark.parametrize(
    ("recorded", "now", "breaks"),
    [
        ("python f: takes a at 0", "python f: takes a at 1", True),
        ("python f: requires a", "python f: requires a b", True),
        ("python f: requires a b", "python f: requires a", False),
        ("key k: maximum 10", "key k: maximum 5", True),
        ("key k: maximum 10", "key k: maximum 20", False),
        ("proto M: 1 is id, TYPE_STRING", "proto M: 2 is id, TYPE_STRING", True),
    ],
)
def test_what_counts_as_a_break(recorded, now, breaks):
    assert bool(surface.broken({recorded}, {now})) == breaks


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_what_a_release_stored_opens_whole(client, release, tmp_path):
    for path in (release / "studies").iterdir():
        client.check(load_study(path))
    (tmp_path / "runs.db").write_bytes(gzip.decompress((release / "runs.db.gz").read_bytes()))
    with Client(store=tmp_path / "runs.db") as stored:
        runs = {run.request_id: run.run_id for run in stored.runs()}
        for name, chosen in json.loads((release / "chosen.json").read_text("utf-8")).items():
            saved, kept = load_result(release / name), stored.wait(runs[name])
            assert saved.chosen[list(chosen)].to_dict() == chosen
            assert saved.front.equals(kept.front)
            assert all(table.equals(kept.tables[own]) for own, table in saved.tables.items())
            assert saved.summary in report_html(saved)
        with pytest.raises(InfeasibleError, match="is missing"):
            stored.wait(runs["infeasible"])
        resumed = stored.wait(runs["unfinished"])
        assert (resumed.evaluations, stored.status(runs["unfinished"]).restarts) == (50_000, 1)
