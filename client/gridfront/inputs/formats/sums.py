"""Several columns as one, such as a meter's registers for two tariffs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridfront.inputs.cells import directions
from gridfront.inputs.formats.contents import Column
from gridfront.inputs.formats.reading import Reading
from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import listing, show


def of(columns: Sequence[Column], readings: Sequence[Reading]) -> Reading:
    if len(readings) == 1:
        return readings[0]
    names, first = [show(column.header) for column in columns], readings[0].signal
    for name, reading in zip(names[1:], readings[1:], strict=True):
        own, flaw = reading.signal, ""
        if names.count(name) > 1:
            raise InputError(Fault("column", f"names {name} twice; expected each once"))
        if own.unit != first.unit or (own.per_step != first.per_step and not own.step_minutes):
            flaw = "are not in units of one kind; give a unit for both"
        elif reading.is_total != readings[0].is_total:
            flaw = "are not both running totals; set running_total if they are"
        elif (own.start, own.step_minutes) != (first.start, first.step_minutes) or (
            own.values.shape != first.values.shape
        ):
            flaw = "do not have the same times"
        if flaw:
            raise InputError(Fault("column", f"adds {names[0]} and {name}, which {flaw}"))

    hours = (first.step_minutes or 60) / 60
    factors = [hours ** (first.per_step - reading.signal.per_step) for reading in readings]
    parts = np.array([f * own.signal.values for f, own in zip(factors, readings, strict=True)])
    notices = list(dict.fromkeys(notice for reading in readings for notice in reading.notices))
    values = parts.sum(axis=0)
    if not readings[0].is_total and _take_turns(parts, columns):
        values = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        notices.append(f"fills {listing(names)} in turn, so an empty cell beside a value is 0")
    is_by_row = first.is_sampled and not readings[0].is_total
    by_row = np.sum([reading.by_row for reading in readings], axis=0) if is_by_row else values
    return Reading(replace(first, values=values), by_row, notices, readings[0].is_total)


def _take_turns(parts: Floats, columns: Sequence[Column]) -> bool:
    """Whether each column is empty while another counts, as a register is outside its tariff."""
    is_known = np.isfinite(parts)
    rests = (~is_known & is_known.any(axis=0)).any(axis=1)
    # Over a weekend, say, one may never count.
    is_unused = not is_known.any(axis=1).all() and all(
        directions.is_tariff(column.header) for column in columns
    )
    return bool((rests.all() or is_unused) and is_known.all(axis=0).mean() < 1 / 3)
