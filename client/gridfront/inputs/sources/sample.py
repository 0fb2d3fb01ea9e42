"""``{ sample = "greensboro" }``: the typical years that ship with pvlib."""

import functools
from importlib import metadata
from pathlib import Path
from typing import Annotated

from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.formats.files import DataFile
from gridfront.inputs.sources.names import among
from gridfront.sdk import Number, Parameters

_SAMPLES = {"sand-point": "703165TY.csv", "greensboro": "723170TYA.CSV"}


class SampleSource(Parameters):
    sample: Annotated[str, among(tuple(_SAMPLES))]
    column: str | None = None
    scale: Number = 1


@functools.cache
def sample_file(name: str) -> DataFile:
    folder = metadata.distribution("pvlib").locate_file("pvlib/data")
    return DataFile(Path(str(folder)) / _SAMPLES[name], Dialect())
