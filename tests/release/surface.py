"""The public surface as a list of facts: Python, commands, keys, hooks, results and protocol.

`make record` adds the new ones to surface.txt. No fact in that file may ever stop being true.
"""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import typer.main
from google.protobuf import descriptor_pb2

import gridfront
from gridfront.cli.app import app
from gridfront.client import Client
from gridfront.inputs.sources import reader
from gridfront.inputs.sources.monthly import MonthlySun, MonthlyWind
from gridfront.inputs.years import StudyTime
from gridfront.sdk import hooks
from gridfront.sdk.day import Day
from gridfront.sdk.hosting.settings import RunSettings
from gridfront.wire.services import EVALUATOR, OPTIMIZER
from tests.release import outputs

RECORD = Path(__file__).with_name("surface.txt")
MODULES = (
    "gridfront.client",
    "gridfront.pymoo",
    "gridfront.report",
    "gridfront.sdk",
    "gridfront.sdk.testing",
)
_BOUNDS = {
    "minimum": 1,
    "exclusiveMinimum": 1,
    "maximum": -1,
    "exclusiveMaximum": -1,
    "maxItems": -1,
}


def facts():
    found = [fact for name in MODULES for fact in _module(name, importlib.import_module(name))]
    found += _command("gridfront", typer.main.get_command(app))
    found += [f"hook {name}" for name in vars(hooks) if name.startswith("gridfront_")]
    found += _environment()
    schemas = {"study": RunSettings, "time": StudyTime, "day": Day}
    schemas |= {"monthly sun": MonthlySun, "monthly wind": MonthlyWind} | reader.KINDS
    for name, settings in schemas.items():
        found += _schema(f"key {name}", schema := settings.model_json_schema(), schema)
    with Client() as client:
        for plugin in (own for own in client.plugins().installed if own.package == "gridfront"):
            found += _schema(place := f"{plugin.kind} {plugin.name}", plugin.schema, plugin.schema)
            found += [f"{place}: metric {m.name} {m.unit} {m.sense}" for m in plugin.metrics]
        found += outputs.tables(client)
    found += outputs.commands()
    files = {EVALUATOR.file, OPTIMIZER.file, *EVALUATOR.file.dependencies}
    for file in (own for own in files if own.package == "gridfront.v1"):
        found += _protocol(descriptor_pb2.FileDescriptorProto.FromString(file.serialized_pb))
    return set(found)


def broken(recorded, now):
    """The recorded facts that are no longer true. To ask less, or to allow more, breaks nothing."""
    demands = {}
    for fact in now:
        place, _, rest = fact.partition(": ")
        demands.setdefault((place, rest.split(" ")[0]), []).append(rest.split(" ")[1:])

    def holds(fact):
        place, _, rest = fact.partition(": ")
        kind, *words = rest.split(" ")
        present = demands.get((place, kind), [])
        if kind == "requires":
            return bool(present) and any(set(own) <= set(words) for own in present)
        if kind in _BOUNDS:
            return not present or any(
                _BOUNDS[kind] * (float(words[0]) - float(own[0])) >= 0 for own in present
            )
        return fact in now

    return sorted(fact for fact in recorded if not holds(fact))


def _environment():
    """The variables that are read by name, beside those of the commands' flags."""
    for root in gridfront.__path__:
        for path in Path(root).rglob("*.py"):
            names = re.findall(r'"(GRIDFRONT_[A-Z_]+)"', path.read_text("utf-8"))
            yield from (f"environment {name}" for name in names)


def _module(place, module):
    for name in module.__all__:
        own, full = getattr(module, name), f"{place}.{name}"
        yield f"python {full}"
        if inspect.ismodule(own):
            yield from _module(full, own)
        elif inspect.isclass(own):
            yield from _class(full, own)
        elif inspect.isfunction(own):
            yield from _signature(full, own)


def _class(place, cls):
    # Callers read what the client returns, and never build it, so it may gain fields.
    returned = dataclasses.is_dataclass(cls) and cls.__module__.startswith("gridfront.client")
    special = ("__call__",) if returned else ("__call__", "__init__")
    for base in (own for own in cls.__mro__ if own.__module__.startswith("gridfront")):
        source = inspect.getsource(base)
        attributes = dict.fromkeys(re.findall(r"self\.(\w+)(?:: [^=\n]+)? = ", source))
        members = attributes | vars(base).get("__annotations__", {}) | dict(vars(base))
        for name, member in members.items():
            if not name.startswith(("_", "model_")):
                yield f"python {place}.{name}"
            function = getattr(member, "__func__", member)
            if inspect.isfunction(function) and (name[0] != "_" or name in special):
                yield from _signature(f"{place}.{name}", function)
    if issubclass(cls, BaseException):
        yield from (f"python {place}: is a {base.__name__}" for base in cls.__mro__[1:-2])
    abstract = sorted(getattr(cls, "__abstractmethods__", ()))
    yield f"python {place}: requires {' '.join(abstract)}".strip()


def _signature(place, function):
    parameters = inspect.signature(function).parameters.values()
    required = [p.name for p in parameters if p.default is p.empty and p.kind.name[:3] != "VAR"]
    yield f"python {place}: requires {' '.join(required)}".strip()
    for position, own in enumerate(parameters):
        if own.name not in ("self", "cls"):
            at = f" at {position}" * (own.kind == own.POSITIONAL_OR_KEYWORD)
            yield f"python {place}: takes {own.name}{at}"


def _command(place, command):
    required = [own.name for own in command.params if own.required]
    yield f"command {place}: requires {' '.join(required)}".strip()
    for own in (own for own in command.params if own.param_type_name == "option"):
        yield from (f"command {place}: takes {name}" for name in (*own.opts, *own.secondary_opts))
        if own.envvar:
            yield f"command {place}: reads {own.envvar}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{place} {name}", inner)


def _schema(place, node, root):
    """Places are paths of keys, so that the classes behind them may be renamed."""
    if "$ref" in node:
        yield from _schema(place, root["$defs"][node["$ref"].rpartition("/")[2]], root)
    for own in (*node.get("anyOf", ()), *node.get("oneOf", ())):
        yield from _schema(place, own, root)
    if tag := node.get("properties", {}).get("type", {}).get("const"):
        place += f"({tag})"
    if "type" in node and node["type"] != "null":
        yield f"{place}: takes {node['type']}"
    if "properties" in node:
        yield f"{place}: requires {' '.join(node.get('required', ()))}".strip()
    if node.get("default") is not None:
        yield f"{place}: defaults to {node['default']}"
    yield from (f"{place}: takes {value!r}" for value in node.get("enum", ()))
    yield from (f"{place}: {key} {node[key]}" for key in (*_BOUNDS, "x-series-unit") if key in node)
    for name, own in node.get("properties", {}).items():
        yield f"{place}.{name}"
        yield from _schema(f"{place}.{name}", own, root)
    if "items" in node and "x-series-unit" not in node:
        yield from _schema(f"{place}[]", node["items"], root)


def _protocol(file):
    def message(place, own):
        for field in own.field:
            kind = field.type_name or field.Type.Name(field.type)
            shape = f"{field.Label.Name(field.label)}{' optional' * field.proto3_optional} {kind}"
            yield f"proto {place}: {field.number} is {field.name}, {shape}"
        for enum in own.enum_type:
            yield from (f"proto {place}.{enum.name}: {v.number} is {v.name}" for v in enum.value)
        for inner in own.nested_type:
            yield from message(f"{place}.{inner.name}", inner)

    for own in file.message_type:
        yield from message(f"{file.name} {own.name}", own)
    for service in file.service:
        for rpc in service.method:
            answer = f"{'stream ' * rpc.server_streaming}{rpc.output_type}"
            yield f"proto {file.name} {service.name}.{rpc.name}: from {rpc.input_type} to {answer}"


if __name__ == "__main__":
    kept = set(RECORD.read_text("utf-8").splitlines()) if RECORD.exists() else set()
    RECORD.write_text("".join(f"{fact}\n" for fact in sorted(kept | facts())), "utf-8")
