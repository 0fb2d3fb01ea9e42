import pytest

from gridfront.client import Client, InputError
from gridfront.sdk import Registry
from tests.processes import gridfront, install

RULES = """
from gridfront import sdk

@sdk.hookimpl
def gridfront_rules():
    return [sdk.Rule("fuzzy", min), sdk.Rule("first", lambda front, options: 0), "last"]
"""


def test_broken_plugins_are_listed_and_the_rest_work(tmp_path, monkeypatch):
    (tmp_path / "plugin_rules.py").write_text(RULES, "utf-8")
    (tmp_path / "plugin_typo.py").write_text(
        RULES.replace("gridfront_rules", "gridfront_rule"), "utf-8"
    )
    (tmp_path / "plugin_exits.py").write_text("raise SystemExit('no licence')", "utf-8")
    points = {name: f"plugin_{name}" for name in ("rules", "typo", "exits", "absent")}
    install(tmp_path, "a_plugin", **points)
    monkeypatch.syspath_prepend(tmp_path)

    registry = Registry.installed()
    assert registry.rules.origins["first"].package == "a_plugin"
    assert registry.rules.origins["fuzzy"].package == "gridfront"
    listing = gridfront("plugins").stdout
    for words in (
        "absent (a_plugin): ModuleNotFoundError",
        "exits (a_plugin): SystemExit: no licence",
        "the rule name 'fuzzy' is taken by gridfront",
        "returned 'last'; expected Rule",
        "unknown hook 'gridfront_rule'",
        "imogwo",
    ):
        assert words in listing


def test_a_plugin_that_is_passed_in_must_load():
    with pytest.raises(InputError, match=r"no function marked with gridfront\.sdk\.hookimpl"):
        Client(plugins=[object()])
