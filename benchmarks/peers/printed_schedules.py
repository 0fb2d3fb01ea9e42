"""The schedules that Shayeghi and Shahryari print, scored by the example `day-ahead`."""

import re

import numpy as np

PAPER = "papers/003_a67327bd25d6d870.txt"
UNITS = ("microturbine", "fuel_cell", "pv", "wind", "battery", "grid")
# The extracted text breaks Table 11: its later rows follow Table 9.
_PARTS = {5: [5], 7: [7], 11: [11, 9]}


def schedule(paper, number):
    """Hours by units, in kW."""
    text, rows = paper.read_text("utf-8"), {}
    for part in _PARTS[number]:
        body = re.split(r"^Table \d+\. ", text.split(f"\nTable {part}. ")[1], flags=re.M)[0]
        for line in body.splitlines():
            if len(cells := line.split("\t")) == 7 and cells[0].isdigit():
                rows.setdefault(int(cells[0]), [float(cell) for cell in cells[1:]])
    return np.array([rows[hour] for hour in range(1, 25)])


def scores(client, study, paper, number):
    """Some printed outputs exceed the forecast, so that limit is lifted. It changes no score."""
    lifted = {f"parameters.renewables.{name}.available": 30 for name in ("pv", "wind")}
    design = {
        f"{name}_kw[{hour}]": kw
        for hour, row in enumerate(schedule(paper, number))
        for name, kw in zip(UNITS, row, strict=True)
    }
    return client.evaluate(study.replace(lifted), design).iloc[0]
