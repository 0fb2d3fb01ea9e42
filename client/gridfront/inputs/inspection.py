"""What the reader makes of a file, as plain data."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridfront.inputs.cells import units
from gridfront.inputs.formats import rate
from gridfront.inputs.formats.files import DataFile
from gridfront.inputs.formats.maps import geojson
from gridfront.inputs.grids import files as grids
from gridfront.inputs.series import gaps
from gridfront.inputs.sources.file import FileSource, heading, naming
from gridfront.sdk.parameters import validate
from gridfront.sdk.time_axis import whole_year_step


def inspect(keys: dict[str, Any]) -> dict[str, Any]:
    """`keys` are a file source's. The figures are in the unit that a study would get."""
    source = validate(FileSource, keys)
    with naming(source.file):
        if Path(source.file).is_file() and rate.is_file(Path(source.file)):
            return rate.describe(rate.read(Path(source.file)))
        if Path(source.file).is_file() and grids.is_file(Path(source.file)):
            return grids.describe(Path(source.file))
        file = DataFile(Path(source.file), source.dialect(None))
        if file.is_map:
            return geojson.describe(file.layer())
        columns = file.columns(source.column)
        stated = units.stated(source.unit) if source.unit else None
        reading = file.read(columns, stated, running_total=source.running_total)
    signal, notices = reading.signal, [f"It {notice}." for notice in reading.notices]
    minutes = signal.step_minutes
    if minutes is None and (minutes := whole_year_step(len(signal.values))):
        notices.append(
            f"It has no times, so its {len(signal.values):,} values are taken as a year."
        )
    elif minutes is None and signal.per_step:
        notices.append("It has no times, so its energy is taken as that of an hour.")
    if not signal.unit:
        notices.append(
            "It states no unit, so a study takes it in its parameter's. --unit gives one."
        )
    if (missing := np.isnan(signal.values)).any():
        notices.append(f"It {gaps.describe(signal, missing)}. To use those times, {gaps.WAYS}.")

    values = reading.by_row if signal.is_sampled else signal.values
    known = values[np.isfinite(values)] / ((minutes or 60) / 60 if signal.per_step else 1)
    start, span = signal.start, pd.Timedelta(minutes=len(signal.values) * (minutes or 0))
    return {
        "column": heading(columns),
        "rows": len(values),
        "step_minutes": minutes,
        "unit": signal.unit or None,
        **{
            name: float(getattr(known, name)()) if len(known) else None
            for name in ("mean", "min", "max")
        },
        "missing": int(missing.sum()),
        "start": start and start.isoformat(),
        "end": start and (start + span).isoformat(),
        "timezone": str(start.tz) if start and start.tz else None,
        "typical_year": signal.typical,
        "latitude": file.contents.site.get("latitude"),
        "longitude": file.contents.site.get("longitude"),
        "columns": file.names(),
        "notices": notices,
    }
