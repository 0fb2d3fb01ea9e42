"""What a year of operation comes to."""

from typing import NamedTuple

from gridfront.sdk import Floats


class Totals(NamedTuple):
    """In kWh at the bus or in hours, scaled to a year, with a value for each design."""

    demand: Floats
    unserved: Floats
    unserved_hours: Floats
    throughput: Floats
    """At the battery's terminals, both ways added."""
    curtailed: Floats
    dumped: Floats
    """The part of `curtailed` that generators made."""
    generated: Floats
    """Kinds of generator by designs."""
    unit_hours: Floats
    """Likewise."""
    figures: dict[str, Floats]
    """By name, the metrics of `operation.metrics` that the study has. The grid's own CO2 is under
    ``co2_kg``, if it states any."""


class Trace(NamedTuple):
    """One design at every step, in kW. `step.Step` says what each is."""

    stored_kwh: Floats
    """At the steps' edges."""
    battery: Floats
    grid: Floats
    generated: Floats
    """Kinds of generator by steps."""
    running: Floats
    """Likewise, in units."""
    converted: Floats
    loss: Floats
    curtailed_ac: Floats
    curtailed_dc: Floats
    unserved: Floats
    shortage: Floats
