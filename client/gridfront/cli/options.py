"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DEFAULT_ADDRESS = "127.0.0.1:50051"

StudyFile = Annotated[Path, Argument(metavar="STUDY", help="A study file.", readable=False)]
Server = Annotated[
    str | None,
    Option(metavar="HOST:PORT", help="Use a server, not this process.", envvar="GRIDFRONT_SERVER"),
]
Threads = Annotated[
    int | None,
    Option(help="Threads that score designs. By default GRIDFRONT_THREADS, or all cores."),
]
Seed = Annotated[int | None, Option(help="Instead of the study's.")]
Json = Annotated[bool, Option("--json", help="Print JSON, not tables.")]
Jobs = Annotated[int | None, Option(help="Runs at a time. By default one a core.")]
Dask = Annotated[str | None, Option(metavar="ADDRESS", help="Or run them on a Dask scheduler.")]
Export = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help="Write a network as .geojson, as .json for pandapower, or its materials as .csv.",
    ),
]
