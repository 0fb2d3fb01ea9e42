"""Values on the command line: TOML, in which plain words need no quotes."""

import re
import tomllib
from typing import Any

_WORD = re.compile(
    r"""("[^"]*"|'[^']*')|(?<![\w.+/-])(?!(?:true|false)\b)(\d*[A-Za-z][\w./-]*)(?![\w./-]|\s*=)"""
)


def parse(text: str) -> Any:
    """Raises `ValueError` for what is no value."""

    def quoted(match: re.Match[str]) -> str:
        return match[0] if match[1] or re.fullmatch(r"\d+e-?\d+", match[0]) else f'"{match[0]}"'

    return tomllib.loads(f"value = {_WORD.sub(quoted, text)}")["value"]
