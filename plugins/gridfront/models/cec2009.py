"""The unconstrained problems UF1 to UF10 of the CEC 2009 competition, to compare algorithms on.

Each objective is a shape, which the first one or two variables trace, plus the distance of its
share of the other variables from a winding optimal set.
"""

from typing import Annotated, Literal

import numpy as np
from numpy import cos, pi, sin
from pydantic import Field

from gridfront import sdk
from gridfront.sdk import Floats

# By problem: how far the later variables may go from zero. UF3 has them from 0 to 1.
_REACH = {4: 2, 8: 2, 9: 2, 10: 2}


class Cec2009Parameters(sdk.Parameters):
    problem: Literal["UF1", "UF2", "UF3", "UF4", "UF5", "UF6", "UF7", "UF8", "UF9", "UF10"]
    """UF1 to UF7 have the metrics f1 and f2. The others have f3 too."""
    variables: Annotated[sdk.Whole, Field(ge=5, le=10_000)] = 30


class Cec2009(sdk.Problem):
    def __init__(self, parameters: Cec2009Parameters, time: sdk.TimeAxis) -> None:
        self._number = number = int(parameters.problem[2:])
        self._count = count = 2 if number < 8 else 3
        reach = _REACH.get(number, 1)
        later = (0, 1) if number == 3 else (-reach, reach)
        self.space = sdk.Space(
            [
                sdk.Variable.real(f"x{j}", *((0, 1) if j < count else later))
                for j in range(1, parameters.variables + 1)
            ]
        )
        self.metrics = [sdk.Metric(f"f{k}") for k in range(1, count + 1)]
        self._j = np.arange(count, parameters.variables + 1)

    def evaluate(self, designs: Floats) -> sdk.Scores:
        count, j = self._count, self._j
        y = designs[:, count - 1 :] - self._optimal(designs)
        values = self._shape(designs[:, 0], designs[:, 1])
        for k in range(count):
            share = slice((k + 1) % count, None, count)  # the j with j - 1 = k, modulo the count
            values[:, k] += 2 / len(j[share]) * self._distance(y[:, share].copy(), j[share])
        return sdk.Scores(values)

    def true_front(self) -> Floats:
        """Laid out as the competition's reference sets are."""
        if self._count == 3:
            x1, x2 = (x.ravel() for x in np.meshgrid(*[np.linspace(0, 1, 100)] * 2))
            if self._number == 9:
                x1 = np.tile(np.append(np.linspace(0, 0.25, 50), np.linspace(0.75, 1, 50)), 100)
            return self._shape(x1, x2)
        f1 = np.linspace(0, 1, 21 if self._number == 5 else 1000)
        if self._number == 6:
            f1 = np.concatenate([[0] * 333, np.linspace(0.25, 0.5, 333), np.linspace(0.75, 1, 334)])
        return self._shape(f1**5 if self._number == 7 else f1, f1)

    def _optimal(self, designs: Floats) -> Floats:
        x1, x2, j, n = designs[:, :1], designs[:, 1:2], self._j, designs.shape[1]
        if self._count == 3:
            return np.asarray(2 * x2 * sin(2 * pi * x1 + j * pi / n))
        if self._number == 3:
            return np.asarray(x1 ** (0.5 * (1 + 3 * (j - 2) / (n - 2))))
        angle = 6 * pi * x1 + j * pi / n
        if self._number == 2:
            height = 0.3 * x1**2 * cos(4 * angle) + 0.6 * x1
            return np.asarray(height * sin(angle + j % 2 * pi / 2))
        return np.asarray(sin(angle))

    def _distance(self, y: Floats, j: sdk.Indices) -> Floats:
        match self._number:
            case 3 | 6:
                waves = cos(20 * y * pi / np.sqrt(j)).prod(axis=1)
                return np.asarray(4 * (y**2).sum(axis=1) - 2 * waves + 2)
            case 4:
                terms = np.abs(y) / (1 + np.exp(2 * np.abs(y)))
            case 5:
                terms = 2 * y**2 - cos(4 * pi * y) + 1
            case 10:
                terms = 4 * y**2 - cos(8 * pi * y) + 1
            case _:
                terms = y**2
        return np.asarray(terms.sum(axis=1))

    def _shape(self, x1: Floats, x2: Floats) -> Floats:
        match self._number:
            case 1 | 2 | 3:
                columns = [x1, 1 - np.sqrt(x1)]
            case 4:
                columns = [x1, 1 - x1**2]
            case 5 | 6:
                five = self._number == 5
                bump = 0.15 * abs(sin(20 * pi * x1)) if five else 0.7 * sin(4 * pi * x1).clip(0)
                columns = [x1 + bump, 1 - x1 + bump]
            case 7:
                columns = [x1**0.2, 1 - x1**0.2]
            case 9:
                bump = (1.1 * (1 - 4 * (2 * x1 - 1) ** 2)).clip(0)
                columns = [(bump / 2 + x1) * x2, (bump / 2 - x1 + 1) * x2, 1 - x2]
            case _:
                a, b = pi / 2 * x1, pi / 2 * x2
                columns = [cos(a) * cos(b), cos(a) * sin(b), sin(a)]
        return np.column_stack(columns)


@sdk.hookimpl
def gridfront_models() -> list[sdk.Model]:
    description = "The test problems UF1 to UF10 of the CEC 2009 competition"
    return [sdk.Model("cec2009", Cec2009, Cec2009Parameters, description)]
