"""A program of very small figures, in units that HiGHS can work in."""

from dataclasses import replace
from typing import Any

from gridfront.sdk import Floats, Program
from gridfront.sdk.linear_units import column_units, grown, in_units


def magnified(program: Program) -> tuple[Program, Floats]:
    """The same program with the same design, and the factor by which each objective has grown."""
    form, units = program.form, column_units(program.form)
    names = ("constraints", "preferences", "priorities", "pursuits")
    changes: dict[str, Any] = {n: grown(in_units(getattr(form, n), units))[0] for n in names}
    changes |= {name: in_units(getattr(form, name), units) for name in ("design", "metrics")}
    form = replace(form, lower=form.lower / units, upper=form.upper / units, **changes)
    objectives, factors = grown(in_units(program.objectives, units))
    return Program(form, objectives, grown(in_units(program.limits, units))[0]), factors
