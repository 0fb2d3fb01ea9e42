"""Which algorithms take part in a comparison, and under which labels."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from gridfront.client.client import Client
from gridfront.client.plugins import PluginInfo
from gridfront.client.study import Study
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import listing, show

Choice = str | Mapping[str, Any]
Table = dict[str, Any]


def enter(
    client: Client, study: Study, algorithms: Sequence[Choice] | None, base: Table
) -> tuple[dict[str, Table], list[str]]:
    """Each entrant's ``[search]`` table by its label, and a notice of any that a * left out."""
    installed = {own.name: own for own in client.plugins().installed if own.kind == "algorithm"}
    usual = [name for name, own in installed.items() if not own.on_request]
    entrants: dict[str, Table] = {}
    faults: list[Fault] = []
    left_out: list[str] = []
    named: set[str] = set()
    for choice in [algorithms] if isinstance(algorithms, str | Mapping) else algorithms or usual:
        options = _table(choice)
        given = options.pop("name")
        is_pattern = "*" in given and given not in installed
        names = [name for name in installed if fnmatchcase(name, given)] if is_pattern else [given]
        refused: dict[str, list[Fault]] = {}
        for name in names:
            label, own = _labelled(name, options, installed.get(name))
            search = base | {"algorithm": name, "options": own}
            if entrants.get(label, search) != search or (label in named and not is_pattern):
                faults.append(Fault("algorithms", f"name {label!r} twice"))
            if not is_pattern:
                named.add(label)
            try:
                client.check(study.replace({"search": search}))
                entrants[label] = search
            except InputError as error:
                refused[label] = [Fault(f"{label}: {f.place}", f.message) for f in error.faults]
        if not names:
            faults.append(Fault("algorithms", f"name {given!r}, which matches none installed"))
        elif len(refused) < len(names):
            left_out += refused
        elif algorithms:
            faults += next(iter(refused.values()))
    if faults:
        raise InputError(faults)
    return entrants, [f"These do not suit the study: {listing(left_out)}."] * bool(left_out)


def _table(choice: object) -> Table:
    table = dict(choice) if isinstance(choice, Mapping) else {"name": choice}
    if not isinstance(name := table.setdefault("name", ""), str):
        way = "give a plugin to Client(plugins=[...]), and its name here"
        raise InputError(Fault("algorithms", f"has {show(name)}; expected a name: {way}"))
    return table


def _labelled(name: str, options: Table, plugin: PluginInfo | None) -> tuple[str, Table]:
    """The label, and the other options. An algorithm with a ``label`` of its own keeps that."""
    if "label" not in options or (plugin and "label" in plugin.schema.get("properties", ())):
        written = ",".join(f"{key}={value}" for key, value in options.items())
        return ":".join(filter(None, [name, written])), options
    label = options["label"]
    if not (isinstance(label, str) and label.strip() and label.isprintable()):
        raise InputError(Fault(f"{name}: label", f"is {show(label)}; expected a line of text"))
    return label, {key: value for key, value in options.items() if key != "label"}
