"""Rows that a file has twice, as where two exports that overlap were pasted together."""

import re

import numpy as np
import pandas as pd

from gridfront.inputs.cells import amounts, titles
from gridfront.inputs.cells.column import Spans, firsts, joint
from gridfront.inputs.cells.table import Table
from gridfront.inputs.clock.time_columns import Times
from gridfront.inputs.clock.zones import SUNDAY
from gridfront.sdk import Indices

_ROW_NUMBER = re.compile(r"#|n[or]?\.?|n[°º]|(row|record|line|index|lfd)\b.*|id|1", re.IGNORECASE)


def find(table: Table, times: Times) -> Indices:
    """The rows that say just what an earlier one says."""
    codes = joint([pd.factorize(own, use_na_sentinel=False)[0] for own in times.stamps])
    shared = np.flatnonzero(np.bincount(codes)[codes] > 1)
    if not len(shared) or _may_be_clock_change(times.take(shared)):
        return shared[:0]
    keys: list[Indices | Spans] = [pd.factorize(codes[shared])[0]]
    for column, field in enumerate(table.fields):
        is_count = field.kind == "number" and not column and _ROW_NUMBER.fullmatch(field.name)
        if column in times.columns or is_count or field.name == titles.NAME:
            continue
        cells = field.cells().take(shared)
        own: Indices | Spans = cells.codes
        if field.kind == "number":  # 7 and 7.0 are the same
            by_mark = [pd.factorize(amounts.read(cells, mark))[0] for mark in ".,"]
            own = next((found for found in by_mark if found.min() >= 0), own)
        keys.append(own)
    return np.delete(shared, firsts(joint(keys)))


def _may_be_clock_change(shared: Times) -> bool:
    """An hour that the clocks repeat may have equal values, and is no overlap."""
    day_first, month_first, seconds, offsets = shared.stamps
    is_sunday = (day_first % 7 == SUNDAY) | (month_first % 7 == SUNDAY)
    is_early = np.isnan(offsets) & (seconds > 0) & (seconds <= 4 * 3600)
    return bool((is_sunday & is_early).all() and np.ptp(seconds) <= 3600)
