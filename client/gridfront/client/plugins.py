"""What the services have installed."""

import json
from dataclasses import dataclass, field
from typing import Any

from gridfront.sdk import Metric
from gridfront.v1 import evaluator_pb2, optimizer_pb2
from gridfront.wire.errors import UnimplementedError
from gridfront.wire.messages import descriptions
from gridfront.wire.services import Evaluator, Optimizer


@dataclass(frozen=True, kw_only=True)
class PluginInfo:
    kind: str
    """One of "model", "algorithm", "operator" and "rule"."""
    name: str
    description: str
    package: str
    version: str
    schema: dict[str, Any] = field(repr=False)
    """The JSON Schema of a model's parameters, or of another plugin's options."""
    metrics: tuple[Metric, ...] = field(repr=False)
    on_request: bool = field(default=False, repr=False)
    """For an algorithm: `compare` runs it only where it is named."""


@dataclass(frozen=True, kw_only=True)
class PluginList:
    installed: tuple[PluginInfo, ...]
    errors: tuple[str, ...]
    """Each plugin that was left out, and why."""


def list_plugins(evaluator: Evaluator, optimizer: Optimizer) -> PluginList:
    models = evaluator.ListModels(evaluator_pb2.ListModelsRequest())
    try:
        others = optimizer.ListPlugins(optimizer_pb2.ListPluginsRequest())
    except UnimplementedError:  # an evaluator alone
        others = optimizer_pb2.ListPluginsResponse()
    kinds = {
        "model": models.models,
        "algorithm": others.algorithms,
        "operator": others.operators,
        "rule": others.rules,
    }
    installed = [
        PluginInfo(
            kind=kind,
            name=plugin.name,
            description=plugin.description,
            package=plugin.package,
            version=plugin.version,
            schema=json.loads(plugin.json_schema or "{}"),
            metrics=descriptions.unpack_metrics(plugin.metrics),
            on_request=plugin.on_request,
        )
        for kind, plugins in kinds.items()
        for plugin in plugins
    ]
    errors = [
        f"{error.plugin}{f' ({error.package})' if error.package else ''}: {error.message}"
        for error in (*models.errors, *others.errors)
    ]
    return PluginList(installed=tuple(installed), errors=tuple(dict.fromkeys(errors)))
