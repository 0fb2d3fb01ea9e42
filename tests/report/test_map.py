"""The map in a real browser, drawn from hints alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gridfront.report import report_html
from tests import toys
from tests.report.test_pages import browser, opened, pytestmark  # noqa: F401

SECTIONS = [10, 16, 25, 35, 50, 70, 95, 120, 150, 185, 240]
MAP = "document.querySelector('#detail .js-plotly-plot')"


def table(columns, units, kind, y):
    frame = pd.DataFrame(columns)
    chart = {"kind": kind, "title": "Map", "x": "node" * (kind == "map"), "y": y, "lines": []}
    frame.attrs = {"units": units, "charts": [chart]}
    return frame


def tree(count, unit="m"):
    """The last three nodes are not linked."""
    rng = np.random.default_rng(1)
    points = rng.normal(0, 9 * count**0.5, (count, 2))
    points = points[np.hypot(*points.T).argsort()]
    names = np.array([f"<b>{n}" for n in range(count)], object)
    before = [np.hypot(*(points[:n] - points[n]).T).argmin() for n in range(1, count - 3)]
    kinds = ["source", *rng.choice(["house", "house", "mast"], count - 4), *["alone"] * 3]
    nodes = {
        "node": names, "kind": kinds, "x_m": 5e5 + points[:, 0], "y_m": 9e6 + points[:, 1],
        "level": [*np.linspace(1.01, 0.92, count - 3), *[np.nan] * 3],
        "source": np.arange(count) == 0, "pv_count": 2 * (np.arange(count) == 9),
    }  # fmt: skip
    units = {"x_m": unit, "y_m": unit, "level": "pu"}
    nodes = table(nodes, units, "map", ["level", "source", "pv_count"])
    return nodes, {"from": names[before], "to": names[1:-3]}


@pytest.fixture
def saved(client, tmp_path):
    result = client.run(toys.study())

    def saved(**tables):
        (tmp_path / "r.html").write_text(report_html(replace(result, tables=tables)), "utf-8")
        return tmp_path / "r.html"

    return saved


def legend(page):
    return page.locator("#detail .legendtext").all_text_contents()


@pytest.mark.parametrize(("count", "width"), [(30, 390), (1000, 1200)])
def test_sections_kinds_and_the_source_can_be_told_apart(browser, saved, count, width):  # noqa: F811
    nodes, ends = tree(count)
    sections = np.resize(SECTIONS, count - 4)
    lines = table(ends | {"section": sections}, {"section": "mm2"}, "links", ["section"])
    with opened(browser, saved(nodes=nodes, lines=lines), width) as page:
        named = [f"{own} mm2" for own in SECTIONS]
        assert legend(page) == [*named, "alone", "house", "mast", "pv", "source"]
        traces = {own.get("name"): own for own in page.evaluate(f"{MAP}.data")}
        assert len({traces[name]["line"]["color"] for name in named}) == len(SECTIONS)
        assert len({traces[name]["marker"]["symbol"] for name in legend(page)[11:]}) == 5
        assert traces["source"]["y"] == pytest.approx([nodes["y_m"][0]], abs=0.01)
        assert "<b>0" in page.locator("#detail .annotation-text").all_text_contents()
        dots = f"Math.max(...{MAP}.data.filter((t) => t.meta?.least < 8).map((t) => t.marker.size))"
        assert page.evaluate(dots) < 7 or count == 30
        near = "{'xaxis.range': [499990, 500010], 'yaxis.range': [8999990, 9000010]}"
        page.evaluate(f"void Plotly.relayout({MAP}, {near})")
        page.wait_for_function(f"() => {dots} === 13")


def test_links_that_only_end_at_leaves_are_hairlines(browser, saved):  # noqa: F811
    nodes, ends = tree(30)
    kinds = np.where(np.isin(ends["to"], ends["from"]), "trunk", "twig")
    lines = table(ends | {"section": 10, "kind": kinds}, {"section": "mm2"}, "links", ["section"])
    with opened(browser, saved(nodes=nodes, lines=lines)) as page:
        traces = {own.get("name"): own for own in page.evaluate(f"{MAP}.data")}
        assert traces["10 mm2"]["line"]["width"] > 2 * traces["10 mm2, twig"]["line"]["width"]


def test_a_link_of_a_diagram_bends_around_a_node_that_it_does_not_join(browser, saved):  # noqa: F811
    nodes = table({"node": list("abc"), "x_m": [0, 1, 2], "y_m": 0, "v": 1}, {}, "map", ["v"])
    lines = table({"from": ["a"], "to": ["c"], "size": [1]}, {}, "links", ["size"])
    with opened(browser, saved(nodes=nodes, lines=lines)) as page:
        path = page.evaluate(f"{MAP}.data[0]")
        assert path["x"] == [0, 1, 2, None]
        assert path["y"][1] != 0


def test_a_diagram_with_open_links_of_two_tables_and_many_widths(browser, saved):  # noqa: F811
    nodes, ends = tree(300, unit="")
    loading = np.append([0, np.nan], np.random.default_rng(2).uniform(0.01, 1, 294))
    links = table(ends | {"loading": loading}, {"loading": "fraction"}, "links", ["loading"])
    with opened(browser, saved(nodes=nodes, lines=links[:-2], transformers=links[-2:])) as page:
        assert sum("%" in name for name in legend(page)) == 5
        assert page.locator("#detail :is(.xtick, .ytick)").count() == 0
        traces = {own.get("name"): own for own in page.evaluate(f"{MAP}.data")}
        assert (traces["open"]["line"]["dash"], len(traces["transformers"]["x"])) == ("dash", 2)
        assert sum(own["x"].count(None) for own in traces.values() if own["mode"] == "lines") == 296
