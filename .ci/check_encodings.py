"""Lists each read or write of text that leaves its encoding to the platform, and fails if any does.

ruff's rule for this sees only paths that are made in the same expression.
"""

import ast
import sys
from pathlib import Path

ROOTS = ("benchmarks", "client", "docs", "examples", "plugins", "protos", "services", "tests")
# By function: how many arguments come before the encoding.
_BEFORE = {"read_text": 0, "write_text": 1}
# Their `open` is no file's, or gives bytes.
_OTHER_OPENERS = {"archive", "opener", "os"}


def lacks_encoding(call: ast.Call) -> bool:
    keywords = {own.arg for own in call.keywords}
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
    if "encoding" in keywords:
        return False
    if name == "open":
        owner = getattr(getattr(call.func, "value", None), "id", "")
        modes = [str(own.value) for own in call.args if isinstance(own, ast.Constant)]
        is_binary = any("b" in mode and set(mode) <= set("rwaxb+") for mode in modes)
        return not is_binary and owner not in _OTHER_OPENERS
    if name in ("run", "Popen", "check_output"):
        return bool(keywords & {"text", "universal_newlines"})
    return name in _BEFORE and len(call.args) <= _BEFORE[name]


def calls(path: Path) -> list[ast.Call]:
    nodes = ast.walk(ast.parse(path.read_bytes()))
    return [node for node in nodes if isinstance(node, ast.Call) and lacks_encoding(node)]


if __name__ == "__main__":
    paths = (path for root in ROOTS for path in Path(root).rglob("*.py"))
    found = [f"{path}:{call.lineno}: name the encoding" for path in paths for call in calls(path)]
    sys.exit("\n".join(found) or None)
