"""The reports in a real browser."""

import contextlib
import os
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from gridfront.client import load_result, optimize
from gridfront.report import report_html
from gridfront.report.figures import figure
from tests import toys
from tests.processes import gridfront

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
NAMES = ["<b>x</b>", "=1+1", "</script><img src=x onerror=alert(1)>", "%{y}"]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the path"),
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@contextlib.contextmanager
def opened(browser, path, width=1200):
    """Fails on any complaint of the page, any request, and any page that is wider than its
    window."""
    page, faults = browser.new_page(viewport={"width": width, "height": 900}, offline=True), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
    page.goto(path.as_uri())
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert faults == []
    page.close()


def click_point(page, row):
    point = page.locator("#front .trace").first.locator(".point").nth(row)
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector("#front .hovertext")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(f"#design th:text-is('design {row}')")


@pytest.mark.parametrize(
    ("name", "evaluations", "charts"),
    [
        (
            "island",
            200,
            {
                "Operation",
                "State of charge",
                "Sources of the load and losses",
                "Annual cost",
                "Convergence",
            },
        ),
        (
            "day-ahead",
            4,
            {"Schedule", "Price", "State of charge", "Demand before and after response"},
        ),
        ("dc-microgrid", 40, {"Schedule", "Price", "State of charge"}),
        ("feeder", 200, {"The grid", "Voltage along the feeders, after and before"}),
        ("network", 60, {"The network", "The range of voltages"}),
    ],
)
def test_the_examples(browser, here, name, evaluations, charts):
    gridfront("example", name)
    assert (
        gridfront("run", f"{name}.toml", "--evaluations", evaluations, "--out", "r").returncode == 0
    )
    result = load_result("r")
    with opened(browser, here / "r/report.html", 1200 if name != "day-ahead" else 390) as page:
        assert page.inner_text("h1") == result.summary
        assert charts <= set(page.locator("h3").all_inner_texts())
        assert page.locator(".js-plotly-plot").count() == page.locator(".chart").count()
        assert page.locator("#notices li").all_inner_texts() == list(result.notices)
        assert all(
            "(" in title or len(title) < 14 for title in page.locator(".ytitle").all_text_contents()
        )
        if name == "island":
            page.click("button:text-is('Week')")
            spans = page.evaluate("""[...document.querySelectorAll("#detail .js-plotly-plot")]
                .map((own) => own.data[0].x.length)""")
            assert spans[:2] == [169, 168]
        if len(result.front) > 1:
            click_point(page, row := len(result.front) - 1)
            assert figure(result.front[result.objectives[0]][row]) in page.inner_text("#design")
            assert page.inner_text("#detail-title") == f"Design {row}"


def test_names_stay_text(browser, here):
    units = ", ".join(
        f'{{ name = "{name}", max_kw = 1, cost_per_kwh = {n}, '
        f'emissions_kg_per_kwh = {{ "<i>" = {4 - n} }} }}'
        for n, name in enumerate(NAMES)
    )
    (here / "<u>.toml").write_text(
        'model = "dispatch"\nobjectives = ["cost", "<i>_kg"]\nsearch = { front_size = 3 }\n'
        f"parameters = {{ load = [3.5, 2], generators = [{units}] }}",
        "utf-8",
    )
    assert gridfront("run", "<u>.toml", "--out", "r").returncode == 0
    with opened(browser, here / "r/report.html") as page:
        assert {f"{name}_kw" for name in NAMES} <= set(
            page.locator(".legendtext").all_text_contents()
        )
        assert set(NAMES) <= {text.strip() for text in page.locator(".ytick").all_text_contents()}
        assert (page.locator("main :is(b, i, u, img)").count(), page.title()) == (
            0,
            "<u>: Recommendation",
        )
    assert "'=1+1" in pd.read_csv("r/totals.csv")["component"].tolist()
    assert "'=1+1_kw" in pd.read_csv("r/schedule.csv")


def test_a_plugins_result_with_three_objectives(browser, client, tmp_path):
    result = client.run(toys.study(objectives=["cost", "gain", "share"]))
    (tmp_path / "r.html").write_text(report_html(result), "utf-8")
    with opened(browser, tmp_path / "r.html") as page:
        assert page.inner_text("h1").startswith("Take x = ")
        page.locator("#axes select").last.select_option("share")
        assert page.text_content("#front .ytitle") == "share (%)"


@pytest.mark.parametrize(
    ("arguments", "legend"),
    [
        (
            ["compare", "--algorithms", "random,nsga2", "--seeds", 2],
            {"random", "nsga2", "true front"},
        ),
        (["sweep", "--vary", "problem=UF1,UF2"], {"problem = UF1", "problem = UF2", "chosen"}),
    ],
)
def test_comparisons_and_sweeps(browser, here, arguments, legend):
    study = 'model = "cec2009"\nobjectives = ["f1", "f2"]\nparameters = { problem = "UF1" }\n'
    (here / "a.toml").write_text(study + "search = { evaluations = 300 }", "utf-8")
    assert gridfront(*arguments, "a.toml", "--jobs", 1, "--out", "r").returncode == 0
    with opened(browser, here / "r/report.html", 390) as page:
        assert set(page.locator(".legendtext").all_text_contents()) == legend


def test_a_design_without_tables_has_no_empty_section(browser, tmp_path):
    result = optimize(lambda cell: len(cell), {"cell": ["lithium", "lead"]})
    (path := tmp_path / "report.html").write_text(report_html(result), "utf-8")
    with opened(browser, path) as page:
        assert "cell = lead" in page.inner_text("h1")
        assert not page.locator("#detail-title").is_visible()
