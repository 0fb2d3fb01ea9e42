"""From a column as it is written to a signal: its unit, its steps and a total's differences."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridfront.inputs.cells import units
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.totals import differences, signs
from gridfront.inputs.totals.readings import Readings
from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import show


@dataclass(frozen=True)
class Reading:
    signal: Signal
    by_row: Floats
    """The values that the file has, in the signal's unit. Of a running total, the signal's."""
    notices: list[str]
    """They go on from the file's name."""
    is_total: bool = False


def of(
    column: Column,
    contents: Contents,
    line: Timeline,
    stated: Unit | None,
    scale: float,
    running_total: bool | None,
) -> Reading:
    notices = [*contents.notices, *line.notices, *(() if stated else column.notices)]
    written, by_row_lines = column.read(), np.asarray(contents.lines, np.intp)
    unit = _unit(column, stated, written, notices)
    if column.is_by_step and running_total:
        message = "is true, and this format says itself which readings are totals; leave it out"
        raise InputError(Fault("running_total", message))
    if running_total is None:
        is_weather = bool(column.common) and not unit.per_step
        running_total = not (is_weather or column.is_by_step) and signs.is_total(
            Readings(written, line), column.header, column.method, unit, notices
        )
    start = line.start
    if running_total:
        unit = _unit_of_total(column, unit, notices)
        counted = differences.counted(Readings(written, line), column.header, by_row_lines)
        by_row = values = counted.amounts * unit.factor * scale
        # A reading is that of an instant, so its stamp marks neither end of a step.
        notices = [own for own in notices if "mark the ends" not in own] + counted.notices
        if start is not None:
            start += pd.Timedelta(minutes=counted.delay * (line.step_minutes or 0))
    else:
        written = (written * unit.factor + unit.offset) * scale
        values = line.lay(written, unit.per_step)
        by_row = values if line.is_gapless else written[line.order]
    if column.is_late:
        values = np.roll(values, -1)
        notices.append("stamps radiation at each step's end, so its last step takes its first row")
    lines = np.zeros(0, np.intp)
    if len(by_row_lines) and line.is_gapless:
        lines = by_row_lines[line.order]
    elif len(by_row_lines) and line.kind != "samples":
        lines = np.nan_to_num(line.lay(by_row_lines.astype(np.float64))).astype(np.intp)
    signal = Signal(
        values,
        unit.canonical,
        line.step_minutes,
        start,
        line.typical,
        unit.per_step,
        is_sampled=line.kind == "samples",
        lines=lines[: len(values)],
        longitude=contents.site.get("longitude"),
        height_m=column.height_m,
        clock_minutes=line.clock_minutes,
    )
    return Reading(signal, by_row, notices, running_total)


def _unit(column: Column, stated: Unit | None, written: Floats, notices: list[str]) -> Unit:
    """`stated` overrides the file's own, unless each cell has one."""
    header = column.header
    if column.has_unit_in_cells and (own := column.unit):
        if stated and (stated.canonical, stated.per_step) != (own.canonical, own.per_step):
            message = f"is given, and the cells of {show(header)} carry another; leave it out"
            raise InputError(Fault("unit", message))
        return own
    if stated is None:
        own = units.of_header(header) or column.unit
        return own or units.of_bare_price(header, written, notices) or Unit()
    own = units.split_header(header)[1] or column.unit
    if own and stated != own and stated not in map(units.find, units.rivals(header)):
        notices.append(f"has {show(header)} in another unit than is given, which is used")
    return stated


def _unit_of_total(column: Column, unit: Unit, notices: list[str]) -> Unit:
    if not unit.canonical:
        notices.append(f"has no unit for {show(column.header)}, so for a power it counts kWh")
    elif not unit.per_step:
        message = f"is true, and {show(column.header)} is not in a unit of energy"
        raise InputError(Fault("running_total", f'{message}; give one, as in unit = "kWh"'))
    return unit._replace(per_step=True)
