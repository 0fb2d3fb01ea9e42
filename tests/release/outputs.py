"""The facts about what runs and commands write: files, columns and JSON keys."""

import contextlib
import json
import tempfile
from pathlib import Path

import pandas as pd
from typer.testing import CliRunner

from gridfront.cli.app import app
from tests.release.stored import DAY, small_studies

# With the columns that the example's schedule has no use for.
_FULLER = DAY | {
    "parameters.shed_cost_per_kwh": 9,
    "parameters.grid.converter_loss": 0.02,
    "rolling.window_steps": 24,
}
_UF1 = 'model = "cec2009"\nobjectives = {}\nparameters = {{ problem = "UF1" }}\n'
_COMPARE = "--algorithm random,nsga2 --seeds 2 --evaluations 100 --jobs 1"
_COMMANDS = {
    "run": "run two.toml --evaluations 100 --out run",
    "evaluate": "evaluate two.toml --from run",
    "compare": f"compare two.toml {_COMPARE} --out compare",
    "compare one objective": f"compare one.toml {_COMPARE} --out one",
    "sweep": "sweep two.toml --vary search.evaluations=100 --seed 1 --jobs 1 --out sweep",
    "inspect": "inspect load.csv",
    "plugins": "plugins",
}


def tables(client):
    studies = small_studies()
    studies["day-ahead, dated"] = studies["day-ahead"].replace(_FULLER)
    for name, study in studies.items():
        result = client.run(study)
        yield from (f"{name} front.csv {m.name} {m.unit} {m.sense}" for m in result.metrics)
        for table, frame in result.tables.items():
            units = frame.attrs["units"]
            yield from (f"{name} {table}.csv {own} {units.get(own, '')}".strip() for own in frame)


def commands():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("one.toml").write_text(_UF1.format(["f1"]), "utf-8")
        Path("two.toml").write_text(_UF1.format(["f1", "f2"]), "utf-8")
        Path("load.csv").write_text("kW\n1\n2\n", "utf-8")
        for name, line in _COMMANDS.items():
            done = CliRunner().invoke(app, [*line.split(), "--json"], catch_exceptions=False)
            yield from (f"{name} --json {key}" for key in json.loads(done.stdout))
            for path in Path(line.partition("--out ")[2] or "none").glob("*.csv"):
                columns = pd.read_csv(path).filter(regex=r"^(?!x\[?\d)")
                yield from (f"{name} {path.name} {own}" for own in columns)
        index = json.loads(Path("run/result.json").read_text("utf-8"))
        yield from (f"result.json {key}" for key in index)
