"""A space as pymoo's algorithms and operators see it."""

from typing import Any

import numpy as np

from gridfront.sdk import Floats, Space
from pymoo.core import variable

# Rounding then gives the ends of an integer's range as wide a catch as the other values.
_MARGIN = 0.499


class Genes:
    """A matrix with a column for each variable. A listed one is its position in the list."""

    def __init__(self, space: Space) -> None:
        self.space = space

    def description(self) -> dict[str, Any]:
        """The arguments of pymoo's `Problem` that are about the variables."""
        space = self.space
        kind = int if space.discrete.all() else float
        return {"n_var": len(space), "xl": space.lower, "xu": space.upper, "vtype": kind}

    def designs(self, genes: Any) -> Floats:
        return np.asarray(genes, dtype=np.float64)

    def of(self, designs: Floats, like: Any) -> Any:
        """As genes of the same type as `like`, which may be integers or booleans."""
        return designs.astype(like.dtype)


class FreeGenes(Genes):
    """Leaves out fixed variables, whose empty ranges several algorithms divide by."""

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self.discrete, self.unordered = space.discrete[space.free], space.unordered[space.free]

    def description(self) -> dict[str, Any]:
        space, margin = self.space, _MARGIN * self.discrete
        lower, upper = space.lower[space.free] - margin, space.upper[space.free] + margin
        return {"n_var": len(space.free), "xl": lower, "xu": upper, "vtype": float}

    def designs(self, genes: Any) -> Floats:
        designs = np.tile(self.space.lower, (len(genes), 1))
        designs[:, self.space.free] = genes
        return designs

    def of(self, designs: Floats, like: Any) -> Any:
        return designs[:, self.space.free]


class MixedGenes(Genes):
    """A dict for each design, as pymoo's operators for mixed variables want."""

    def description(self) -> dict[str, Any]:
        space, kinds = self.space, {}
        for j, name in enumerate(space.names):
            lower, upper = float(space.lower[j]), float(space.upper[j])
            if space.unordered[j]:
                kinds[name] = variable.Choice(options=list(range(int(upper) + 1)))
            elif not space.discrete[j]:
                kinds[name] = variable.Real(bounds=(lower, upper))
            elif (lower, upper) == (0, 1):
                kinds[name] = variable.Binary()
            else:
                kinds[name] = variable.Integer(bounds=(int(lower), int(upper)))
        self._types = [int if own.vtype is object else own.vtype for own in kinds.values()]
        return {"vars": kinds}

    def designs(self, genes: Any) -> Floats:
        return np.array([[own[name] for name in self.space.names] for own in genes], np.float64)

    def of(self, designs: Floats, like: Any) -> Any:
        columns = list(zip(self.space.names, self._types, strict=True))
        rows = [
            {name: kind(value) for (name, kind), value in zip(columns, design, strict=True)}
            for design in designs.tolist()
        ]
        return np.array(rows, dtype=object)
