"""Keeps what this version stores, for all later ones to open: python -m tests.release.stored

Run it once for each release that changes a format. It never touches an earlier release's folder.
"""

import contextlib
import gzip
import json
import shutil
import tempfile
from importlib import metadata, resources
from pathlib import Path

from gridfront.client import Client, GridfrontError, load_study, save_result
from tests.processes import until

HERE = Path(__file__).parent
EXAMPLES = resources.files("gridfront.cli") / "examples"
DAY = {"time.steps": 24, "time.start": "2025-10-26T00:00", "time.timezone": "Europe/Paris"}
SMALL = {
    "island": DAY | {"search.evaluations": 300, "search.front_size": 4},
    "day-ahead": {"search.front_size": 3, "search.seed": 1},
    "network": DAY | {"search.evaluations": 300, "search.front_size": 3},
}


def small_studies():
    return {n: load_study(EXAMPLES / f"{n}.toml").replace(own) for n, own in SMALL.items()}


def main():
    (folder := HERE / metadata.version("gridfront")).mkdir()
    shutil.copytree(EXAMPLES, folder / "studies")
    known = {}
    with tempfile.TemporaryDirectory() as scratch:
        with Client(store=(store := Path(scratch) / "runs.db")) as client:
            studies = small_studies()
            for name, study in studies.items():
                result = client.wait(client.start(study, request_id=name))
                save_result(result, folder / name)
                known[name] = result.chosen[list(study.objectives)].to_dict()
            hopeless = studies["day-ahead"].replace({"parameters.load": 500})
            with contextlib.suppress(GridfrontError):
                client.wait(client.start(hopeless, request_id="infeasible"))
            long = studies["island"].replace({"search.evaluations": 50_000})
            run_id = client.start(long, request_id="unfinished")
            until(lambda: client.status(run_id).evaluations)
        (folder / "runs.db.gz").write_bytes(gzip.compress(store.read_bytes(), mtime=0))
    (folder / "chosen.json").write_text(json.dumps(known, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    main()
