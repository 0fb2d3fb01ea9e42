"""Small exports, written out and inspected."""

import pandas as pd
from pytest import approx

from gridfront.inputs.inspection import inspect


def look(folder, text, **keys):
    (folder / "f.csv").write_text(text, "utf-8")
    return inspect({"file": str(folder / "f.csv"), **keys})


def figures(folder, text, **keys):
    """The rows, the step and the mean."""
    found = look(folder, text, **keys)
    return found["rows"], found["step_minutes"], approx(found["mean"], rel=1e-4)


def timed(header, values, step="h", start="2025-03-04 08:00", form="{t:%F %R},{v}"):
    """A row for each value but None."""
    times = pd.date_range(start, periods=len(values), freq=step)
    rows = [form.format(t=t, v=v) for t, v in zip(times, values, strict=True) if v is not None]
    return "\n".join([header, *rows]) + "\n"
