"""From a study's keys to the message that the services take, with every mistake found at once."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridfront.inputs.resolve import resolve
from gridfront.inputs.years import StudyTime
from gridfront.sdk import Fault, InputError, Registry, Table
from gridfront.sdk.errors import nearest, show, way_out
from gridfront.sdk.hosting.settings import RunSettings, salvage
from gridfront.sdk.parameters import validate
from gridfront.sdk.time_axis import YEAR_HOURS
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.v1 import problem_pb2
from gridfront.wire import lists
from gridfront.wire.messages import structs, studies, tables
from gridfront.wire.services import Optimizer

KEYS = ("model", "objectives", "limits", "search", "choose", "rolling", "time", "parameters")
# Each of the services' faults is compared with each of these.
_ENOUGH_FAULTS = 100


def build(
    data: Mapping[str, Any], folder: Path | None, optimizer: Optimizer | None = None
) -> tuple[pb.Study, RunSettings]:
    """Reads the files, or with no `folder` refuses them. Mistakes that only a service sees wait for
    it, unless there are others: then `optimizer` is asked, by default this installation's."""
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
        time = validate(StudyTime, data.get("time", {}), "time")
    except InputError as error:
        time = StudyTime()
        faults += error.faults
    unsure = [*meant, *(fault.place for fault in faults)]
    parameters = parameters if isinstance(parameters, Mapping) else {}
    parameters, resolved = resolve(parameters, time, folder, lambda: _is_yearly(model))
    faults = [fault for fault in faults if fault.place not in meant] + resolved.faults

    try:
        message = studies.pack(settings)
    except InputError as error:
        message = pb.Study(objectives=settings.objectives)
        faults += error.faults
    parameters, listed = lists.take_out(parameters)
    resolved.tables += [Table(lists.TABLE, listed)] if listed else []
    start = resolved.time.start
    message.notices.extend(resolved.notices)
    message.problem.CopyFrom(
        problem_pb2.Problem(
            model=model if isinstance(model, str) else "",
            parameters=structs.pack(parameters),
            time=problem_pb2.TimeAxis(
                **resolved.time.model_dump(exclude={"start", "years"}),
                start=start.isoformat() if start else "",
            ),
            tables=[tables.pack(table, with_multiples=True) for table in resolved.tables],
        )
    )
    if 0 < len(faults) <= _ENOUGH_FAULTS:
        faults += _service_faults(message, unsure + resolved.failed, optimizer)
    if faults:
        raise InputError(faults)
    return message, settings


def _is_yearly(name: object) -> bool:
    """A model that only a server has is taken not to be."""
    model = Registry.installed().models.get(str(name))
    return model is not None and model.default_hours >= min(YEAR_HOURS)


def _service_faults(
    message: pb.Study, unsure: list[str], optimizer: Optimizer | None
) -> list[Fault]:
    """What the services say of the rest of a study that cannot run anyway."""
    from gridfront.client.embedded import Embedded

    with contextlib.ExitStack() as stack:
        optimizer = optimizer or stack.enter_context(contextlib.closing(Embedded(1))).optimizer
        try:
            optimizer.StartRun(pb.StartRunRequest(study=message, validate_only=True))
        except InputError as error:
            return [fault for fault in error.faults if _is_sure(fault, unsure)]
    return []


def _is_sure(fault: Fault, unsure: list[str]) -> bool:
    # A server may have plugins that this installation lacks, so only a likely slip counts.
    if "not an installed" in fault.message and "did you mean" not in fault.message:
        return False
    return not any(map(fault.is_within, unsure))
