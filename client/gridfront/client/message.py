"""From a study's keys to the message that the services take, with every mistake found at once."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridfront.inputs.resolve import resolve
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import nearest, show, way_out
from gridfront.sdk.hosting.settings import RunSettings, salvage
from gridfront.sdk.parameters import validate
from gridfront.sdk.time_axis import TimeSettings
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.v1 import problem_pb2
from gridfront.wire.messages import structs, studies, tables

KEYS = ("model", "objectives", "limits", "search", "choose", "rolling", "time", "parameters")


def build(data: Mapping[str, Any], folder: Path) -> tuple[pb.Study, RunSettings]:
    """Reads the files. Mistakes that only a service sees wait for it, unless there are others."""
    faults = [
        Fault(str(k), f"is not a known key; {way_out(str(k), KEYS)}") for k in data.keys() - KEYS
    ]
    faults.sort(key=str)
    meant = {nearest(fault.place, KEYS) or "" for fault in faults} - data.keys()
    settings, found = salvage({key: data[key] for key in RunSettings.model_fields if key in data})
    faults += found

    model, parameters = data.get("model"), data.get("parameters", {})
    if not isinstance(model, str):
        expected = 'expected a name in quotes, such as "sizing"'
        faults.append(
            Fault("model", "is missing" if model is None else f"is {show(model)}; {expected}")
        )
    if not isinstance(parameters, Mapping):
        faults.append(Fault("parameters", f"is {show(parameters)}; expected a table"))
    try:
        time = validate(TimeSettings, data.get("time", {}), "time")
    except InputError as error:
        time = TimeSettings()
        faults += error.faults
    unsure = [*meant, *(fault.place for fault in faults)]
    resolved = resolve(parameters if isinstance(parameters, Mapping) else {}, time, folder)
    faults = [fault for fault in faults if fault.place not in meant] + resolved.faults

    try:
        message = studies.pack(settings)
    except InputError as error:
        message = pb.Study(objectives=settings.objectives)
        faults += error.faults
    start = resolved.time.start
    message.notices.extend(resolved.notices)
    message.problem.CopyFrom(
        problem_pb2.Problem(
            model=model if isinstance(model, str) else "",
            parameters=structs.pack(resolved.parameters),
            time=problem_pb2.TimeAxis(
                **resolved.time.model_dump(exclude={"start"}),
                start=start.isoformat() if start else "",
            ),
            tables=[tables.pack(resolved.table)] if resolved.table.columns else [],
        )
    )
    if faults:
        raise InputError(faults + _service_faults(message, unsure + resolved.failed))
    return message, settings


def _service_faults(message: pb.Study, unsure: list[str]) -> list[Fault]:
    """What this installation's services say of the rest of a study that cannot run anyway."""
    from gridfront.client.embedded import Embedded

    with contextlib.closing(Embedded(threads=1)) as services:
        try:
            services.optimizer.StartRun(pb.StartRunRequest(study=message, validate_only=True))
        except InputError as error:
            return [fault for fault in error.faults if _is_sure(fault, unsure)]
    return []


def _is_sure(fault: Fault, unsure: list[str]) -> bool:
    # A server may have plugins that this installation lacks, so only a likely slip counts.
    if "not an installed" in fault.message and "did you mean" not in fault.message:
        return False
    return not any(map(fault.is_within, unsure))
