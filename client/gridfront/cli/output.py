"""Standard output has the answer. Everything else goes to standard error."""

import datetime as dt
import json
import math
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import RenderableType

_PIPED_WIDTH = 120


def show(parts: Iterable["RenderableType"]) -> None:
    from rich.console import Console
    from rich.text import Text

    console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    for part in parts:
        console.print(part, soft_wrap=isinstance(part, Text) and not console.is_terminal)


def show_json(data: Any) -> None:
    print(json.dumps(_plain(data), indent=2, default=str))


def say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def _plain(data: Any) -> Any:
    """JSON has no NaN and no times."""
    if isinstance(data, dt.datetime):
        return data.isoformat()
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
