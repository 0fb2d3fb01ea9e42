"""What the rest of the model asks of a rule."""

from collections.abc import Iterator
from typing import NamedTuple, Self

from gridfront.models.dispatch.plant import Plant, Steps
from gridfront.sdk import Floats, FormBuilder, Indices


class Breach(NamedTuple):
    amounts: Floats
    """By design and step, in kW or kWh. The rule is broken where it is above the tolerance."""
    before: str
    after: str
    """The words around the amount."""


class Rule:
    """`power` is by design, step and unit, and `into` and `out` are the form's columns for the
    power into the bus and out of it, by step and unit."""

    def notices(self) -> Iterator[str]:
        """How its keys were read."""
        return iter(())

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        raise NotImplementedError

    def costs(self, steps: Steps, power: Floats) -> Iterator[tuple[int, Floats]]:
        """Units, and what it adds to their cost in each design."""
        return iter(())

    def breaches(self, steps: Steps, power: Floats) -> Iterator[Breach]:
        return iter(())

    def repair(self, plant: Plant, steps: Steps, power: Floats) -> None:
        """In place, before the repair that goes step by step."""

    def impossibilities(self, plant: Plant, steps: Steps) -> Iterator[tuple[int | None, str]]:
        """What rules out every schedule, each with its step if it has one."""
        return iter(())

    def holding(self, plant: Plant, kw: Floats, rising: bool) -> Iterator[str]:
        """How it keeps the units from giving more than `kw` in a step, or less."""
        return iter(())

    def window(self, plant: Plant, steps: Steps, past: Floats, span: slice) -> Self:
        """For that span of the whole period's `steps`, after the powers in `past`."""
        return self
