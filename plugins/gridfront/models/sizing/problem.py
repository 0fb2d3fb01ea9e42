"""The sizing problem: operation and cost, as metrics and tables."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.renewables.defaults import flattering
from gridfront.models.sizing.lifetime.assessment import Assessment
from gridfront.models.sizing.lifetime.explanation import explain
from gridfront.models.sizing.lifetime.tables import PROJECT
from gridfront.models.sizing.operation.operator import operators
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Parts
from gridfront.sdk import (
    Explanation,
    Fault,
    Floats,
    InputError,
    Problem,
    Scores,
    Space,
    TimeAxis,
    Variable,
)

_FINE_HOURS = 3
# Each design holds some kilobytes for the project's years while it is scored.
_MOST_ROWS = 4096


class SizingProblem(Problem):
    def __init__(self, parameters: SizingParameters, time: TimeAxis) -> None:
        self._parts = parts = Parts(parameters)
        years = operators(parameters, parts, time)
        self._assessment = Assessment(years)
        self.metrics, self.block_rows = self._assessment.metrics, years[0].block_rows
        if faults := list(self._clashes()):
            raise InputError(faults)
        variables = [
            Variable.integer(
                part.name,
                part.keys.count.min,
                part.keys.count.max,
                f"{part.unit_size:g} {part.size_unit}",
            )
            for part in parts.all
        ]
        # A space needs a variable, and a study may only ask for its bill.
        self.space = Space(variables or [Variable.integer("grid", 1, 1)])

        self.notices = notices = list(dict.fromkeys(text for own in years for text in own.notices))
        for source in parameters.renewables:
            notices += flattering(source, source.name)
        if not years[0].site.is_one_year:
            notices.append(
                f"The series cover {time.hours:,.6g} hours, not a year. Energy, fuel and running "
                f"costs are scaled to a year, by {8760 / time.hours:.4g}."
            )
        if time.step_hours > _FINE_HOURS:
            notices.append(
                f"Steps of {time.step_hours:g} hours hide peaks and nights, so batteries and "
                "generators come out too small. Use hourly series for a design to build."
            )
        notices += self._assessment.notices()

    def evaluate(self, designs: Floats) -> Scores:
        if len(designs) > _MOST_ROWS:
            batches = np.split(designs, range(_MOST_ROWS, len(designs), _MOST_ROWS))
            return Scores(np.vstack([self.evaluate(batch).values for batch in batches]))
        return Scores(self._assessment.values(self._parts.sizes(self._counts(designs))))

    def explain(self, design: Floats) -> Explanation:
        return explain(self._assessment, self._counts(design))

    def _counts(self, designs: Floats) -> Floats:
        return designs[..., : len(self._parts.all)]

    def _clashes(self) -> Iterator[Fault]:
        """Only the names that this study's results use are taken."""
        taken = {metric.name: "a metric of this study" for metric in self.metrics}
        if self._assessment.costs.has_project:
            taken[PROJECT] = "the row of the study's fixed costs"
        for part in self._parts.all:
            if part.name in taken:
                message = f"is {part.name!r}, as is {taken[part.name]}; choose another"
                yield Fault(f"{part.place}.name", message)
