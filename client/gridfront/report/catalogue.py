"""Installed plugins and their keys, as tables for a terminal."""

import json
from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from gridfront.client import PluginInfo, PluginList
from gridfront.report.terminal import grid, text

Schema = dict[str, Any]

_KINDS = {"string": "text", "boolean": "true or false", "object": "a table"}
_BOUNDS = (
    {"exclusiveMinimum": "above", "minimum": "from"},
    {"exclusiveMaximum": "below", "maximum": "up to"},
)


def list_view(plugins: PluginList) -> Iterator[RenderableType]:
    for kind in dict.fromkeys(plugin.kind for plugin in plugins.installed):
        table = grid([f"{kind}s", "", "keys" if kind == "model" else "options"])
        for plugin in (plugin for plugin in plugins.installed if plugin.kind == kind):
            origin = (
                "" if plugin.package == "gridfront" else f" ({plugin.package} {plugin.version})"
            )
            keys = ", ".join(plugin.schema.get("properties", ()))
            table.add_row(text(plugin.name, "bold"), text(plugin.description + origin), text(keys))
        yield table
    yield text("`gridfront plugins NAME` describes one plugin's keys.")
    for error in plugins.errors:
        yield text("Not loaded: ", "red") + text(error)


def plugin_view(plugin: PluginInfo) -> Iterator[RenderableType]:
    yield text(f"{plugin.name} ({plugin.kind}, {plugin.package}): {plugin.description}", "bold")
    for title, schema in sections(plugin):
        table = grid([title, "default", ""])
        for row in keys(schema):
            table.add_row(*map(text, row))
        yield table
    if plugin.metrics:
        table = grid(["metrics", "unit", "better", ""])
        for metric in plugin.metrics:
            better = "less" if metric.sense == "min" else "more"
            table.add_row(*map(text, (metric.name, metric.unit, better, metric.description)))
        yield table


def sections(plugin: PluginInfo) -> list[tuple[str, Schema]]:
    """The plugin's own table of keys, then each table that can stand inside it."""
    own = "parameters" if plugin.kind == "model" else "options"
    found = [(own, plugin.schema), *plugin.schema.get("$defs", {}).items()]
    return [(title, schema) for title, schema in found if schema.get("properties")]


def keys(schema: Schema) -> Iterator[tuple[str, str, str]]:
    """Each key's name, its default, and what it takes and means."""
    for name, key in schema["properties"].items():
        given, takes = key.get("default"), _takes(key)
        default = f"{given:.6g}" if isinstance(given, float) else json.dumps(given)
        default = "required" if name in schema.get("required", ()) else default
        takes = takes if takes.startswith("true") else takes[:1].upper() + takes[1:]
        words = filter(None, (takes, " ".join(key.get("description", "").split())))
        yield name, "" if default == "null" else default, ". ".join(words)


def _takes(key: Schema) -> str:
    kind = key.get("type")
    if "x-series-unit" in key:
        return f"a series in {key['x-series-unit']}" if key["x-series-unit"] else "a series"
    if "$ref" in key:
        return str(key["$ref"].rpartition("/")[2])
    if "enum" in key or "const" in key:
        return " or ".join(map(json.dumps, key.get("enum") or [key["const"]]))
    if kind == "array":
        return f"a list, each {inner}" if (inner := _takes(key.get("items", {}))) else "a list"
    if kind in ("number", "integer"):
        names = [next((name for name in end if name in key), None) for end in _BOUNDS]
        bounds = [f"{end[n]} {key[n]:,.10g}" for end, n in zip(_BOUNDS, names, strict=True) if n]
        return " ".join(["a whole number" if kind == "integer" else "a number", *bounds])
    choices = key.get("anyOf") or key.get("oneOf") or ()
    return _KINDS.get(str(kind)) or " or ".join(filter(None, map(_takes, choices)))
