"""Variables, metrics, time axes and plugins as messages."""

import functools
import json
from collections.abc import Iterable
from typing import Any, Literal

from gridfront.sdk import Algorithm, Metric, Model, Parameters, Registry, Space, TimeAxis, Variable
from gridfront.sdk.registry import Catalogue
from gridfront.v1 import plugin_pb2
from gridfront.v1 import problem_pb2 as pb

_KINDS: dict[int, Literal["real", "integer", "listed"]] = {
    pb.Variable.KIND_REAL: "real",
    pb.Variable.KIND_INTEGER: "integer",
    pb.Variable.KIND_LISTED: "listed",
}
_KIND_NUMBERS: dict[str, Any] = {kind: number for number, kind in _KINDS.items()}


def pack_space(space: Space) -> list[pb.Variable]:
    return [
        pb.Variable(
            name=v.name,
            kind=_KIND_NUMBERS[v.kind],
            lower=v.lower,
            upper=v.upper,
            values=v.values or None,  # an empty list takes as long as all the rest
            unit=v.unit,
            step=v.step,
            nodes=v.nodes or None,
            pool=v.pool,
            default_value=v.default,
            labels=v.labels or None,
        )
        for v in space.variables
    ]


def unpack_space(variables: Iterable[pb.Variable]) -> Space:
    return Space(unpack_variables(variables))


def unpack_variables(variables: Iterable[pb.Variable]) -> tuple[Variable, ...]:
    serialized = (v.SerializeToString() for v in variables)
    return tuple((_kept if len(own) < _KEPT_BYTES else _variable)(own) for own in serialized)


def _variable(serialized: bytes) -> Variable:
    v = pb.Variable.FromString(serialized)
    return Variable(
        v.name,
        _KINDS.get(v.kind, "real"),
        v.lower,
        v.upper,
        tuple(v.values),
        v.unit,
        v.step if v.HasField("step") else None,
        tuple(v.nodes),
        v.pool,
        v.default_value if v.HasField("default_value") else None,
        tuple(v.labels),
    )


# A schedule has thousands of variables, and most are the same in a controller's next call.
_kept = functools.lru_cache(maxsize=2**15)(_variable)
_KEPT_BYTES = 128


def pack_metrics(metrics: Iterable[Metric]) -> list[pb.Metric]:
    return [
        pb.Metric(
            name=m.name,
            unit=m.unit,
            sense=f"SENSE_{m.sense.upper()}",
            description=m.description,
            best=m.best,
            logarithmic=m.logarithmic,
            less=m.less,
            decisive=m.decisive,
            priced_by=m.priced_by,
            can_pass_one=m.can_pass_one,
        )
        for m in metrics
    ]


def unpack_metrics(metrics: Iterable[pb.Metric]) -> tuple[Metric, ...]:
    return tuple(
        Metric(
            m.name,
            m.unit,
            "max" if m.sense == m.SENSE_MAX else "min",
            m.description,
            m.best,
            m.logarithmic,
            m.less,
            m.decisive,
            m.priced_by,
            m.can_pass_one,
        )
        for m in metrics
    )


def pack_time(time: TimeAxis) -> pb.TimeAxis:
    start = time.start.isoformat() if time.start else ""
    # A bare offset has no name. Calling it UTC would move the clock that a repeated day follows.
    zone = "" if time.timezone == "UTC" and time.start and time.start.utcoffset() else time.timezone
    return pb.TimeAxis(
        step_minutes=None if time.durations_minutes else time.step_minutes,
        durations_minutes=time.durations_minutes,
        steps=time.steps,
        start=start,
        timezone=zone,
    )


def given(message: Any) -> dict[str, Any]:
    """The fields that are set in a message, under their own names."""
    return {
        field.name: list(value) if field.is_repeated and not field.message_type else value
        for field, value in message.ListFields()
    }


def pack_plugins(catalogue: Catalogue[Any]) -> list[plugin_pb2.Plugin]:
    plugins = []
    for name, item in catalogue.items():
        settings = item.parameters if isinstance(item, Model) else item.options
        plugins.append(
            plugin_pb2.Plugin(
                name=name,
                description=item.description,
                json_schema=_schema(settings),
                package=catalogue.origins[name].package,
                version=catalogue.origins[name].version,
                metrics=pack_metrics(item.metrics) if isinstance(item, Model) else (),
                on_request=isinstance(item, Algorithm) and item.on_request,
            )
        )
    return plugins


@functools.lru_cache(maxsize=256)  # a refused study asks for them all, which takes 0.1 s
def _schema(settings: type[Parameters]) -> str:
    try:
        return json.dumps(settings.model_json_schema())
    except Exception as error:  # one plugin's odd field must not hide the other plugins
        return json.dumps({"description": f"No schema can be made: {error}"})


def pack_load_errors(registry: Registry) -> list[plugin_pb2.PluginError]:
    return [
        plugin_pb2.PluginError(plugin=e.plugin, package=e.origin.package, message=e.message)
        for e in registry.errors
    ]
