"""Writes the end of each model's page from the model's schema: make docs"""

from pathlib import Path

from gridfront.client import Client
from gridfront.report.catalogue import keys, sections

HEADING = "## Keys\n"
MODELS = ("sizing", "dispatch", "network", "feeder")


def pages():
    """Each page's path, and its text with the keys as they are now."""
    with Client() as client:
        plugins = {plugin.name: plugin for plugin in client.plugins().installed}
    earlier = {}
    for model in MODELS:
        path = Path(__file__).with_name(f"{model}.md")
        lines = [path.read_text("utf-8").split(HEADING)[0] + HEADING]
        lines += [f"Generated from the model's schema, as `gridfront plugins {model}` shows it.\n"]
        for title, schema in sections(plugins[model]):
            rows = [(f"`{name}`", *rest) for name, *rest in keys(schema)]
            lines += [f"| {title} | Default | Takes and means |", "|---|---|---|"]
            lines += [*(f"| {' | '.join(row)} |" for row in _shortened(rows, earlier, model)), ""]
            earlier[model, title] = rows
        yield path, "\n".join(lines)


def _shortened(rows, earlier, model):
    """Keys that it shares with one earlier table stand in one row, if they are several."""
    shared = {place: [row for row in rows if row in own] for place, own in earlier.items()}
    page, title = max(shared, key=lambda place: len(shared[place]), default=("", ""))
    if len(same := shared.get((page, title), ())) < 4:
        return rows
    where = title if page == model else f"[{page}'s {title}]({page}.md#keys)"
    names = ", ".join(row[0] for row in same)
    return [*(row for row in rows if row not in same), (names, "", f"As in {where}")]


if __name__ == "__main__":
    for path, text in list(pages()):
        path.write_text(text, "utf-8")
