"""``gridfront plugins``"""

import dataclasses
from typing import Annotated

from typer import Argument

from gridfront.cli import output
from gridfront.cli.options import Json, Server


def plugins(
    name: Annotated[str | None, Argument(help="Describe this plugin's keys.")] = None,
    server: Server = None,
    json: Json = False,
) -> None:
    """List the models, algorithms, operators and rules, and any that failed to load."""
    from gridfront.client import Client
    from gridfront.report.catalogue import list_view, plugin_view
    from gridfront.sdk.errors import Fault, InputError, show, way_out

    with Client(server) as client:
        found = client.plugins()
    if name is not None:
        names = [plugin.name for plugin in found.installed]
        if name not in names:
            raise InputError(Fault("the plugin", f"is {show(name)}; {way_out(name, names)}"))
        found = dataclasses.replace(
            found, installed=tuple(plugin for plugin in found.installed if plugin.name == name)
        )
    if json:
        output.show_json(dataclasses.asdict(found))
    elif name is None:
        output.show(list_view(found))
    else:
        output.show(part for plugin in found.installed for part in plugin_view(plugin))
