"""One HTML file that works offline. The page draws its charts from the data that it holds."""

import functools
from collections.abc import Mapping
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.client import Comparison, Result, Sweep
from gridfront.report import batch_pages, result_page


def report_html(
    found: Result | Comparison | Sweep,
    title: str = "",
    *,
    others: Mapping[int, Mapping[str, pd.DataFrame]] | None = None,
) -> str:
    """The report's text, to save as UTF-8.

    `others` has tables of further rows of a result's front, as `Client.explain` gives them. The
    page then shows their charts when they are clicked.
    """
    if isinstance(found, Result):
        template, content = "result", result_page.content(found, others or {})
    elif isinstance(found, Comparison):
        template, content = "comparison", batch_pages.comparison(found)
    else:
        template, content = "sweep", batch_pages.sweep(found)
    page = _templates().get_template(f"{template}.html")
    return str(page.render(content, title=title, version=metadata.version("gridfront")))


@functools.cache
def _templates() -> Any:
    import jinja2
    from markupsafe import Markup

    def asset(name: str) -> Markup:
        path: Any = resources.files("gridfront.report") / "page" / name
        if name == "plotly.min.js":  # found without importing plotly, which is slow
            path = Path(
                str(metadata.distribution("plotly").locate_file(f"plotly/package_data/{name}"))
            )
        return Markup(path.read_text("utf-8"))

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("gridfront.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals["asset"] = asset
    return templates
