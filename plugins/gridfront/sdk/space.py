"""The variables of a problem."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk.arrays import Floats, Indices, Mask
from gridfront.sdk.errors import Fault, InputError, show


@dataclass(frozen=True)
class Variable:
    """One thing to decide: `real`, `integer`, `listed` or `named`. Bounds are inclusive."""

    name: str
    kind: Literal["real", "integer", "listed"]
    lower: float
    upper: float
    values: tuple[float, ...] = ()
    unit: str = ""
    step: int | None = None
    """The time step that it decides, from 0, if it belongs to one."""
    nodes: tuple[str, ...] = ()
    """In a network: the node at which it stands, or the two that it joins while it is above 0."""
    pool: str = ""
    """Variables of one pool share out a fixed total."""
    default: float | None = None
    """Its value in a user's design that leaves it out, such as a switch's present state."""
    labels: tuple[str, ...] = ()
    """The names that a named variable may take. It is listed, and its values are their places."""

    def __post_init__(self) -> None:
        if not -math.inf < self.lower <= self.upper < math.inf:
            raise ValueError(f"variable {self.name!r} needs finite bounds, the lower first")
        if self.kind == "integer" and (self.lower % 1 or self.upper % 1):
            raise ValueError(f"integer variable {self.name!r} needs whole bounds")
        if self.default is not None and not self.lower <= self.default <= self.upper:
            raise ValueError(f"variable {self.name!r} needs a default within its bounds")
        if self.labels:
            self._check_labels()

    def _check_labels(self) -> None:
        labels, own = self.labels, f"named variable {self.name!r}"
        for label in labels:
            if not isinstance(label, str):
                raise ValueError(f"{own} has {show(label)}, which is no text; see `listed`")
            if not (label and label.isprintable() and label == label.strip()):
                expected = "expected one line of text, with no space at its ends"
                raise ValueError(f"{own} has the name {show(label)}; {expected}")
        if len(set(labels)) < len(labels):
            raise ValueError(f"{own} has a name twice")
        places = tuple(range(len(labels)))
        if (self.kind, self.lower, self.upper, self.values) != ("listed", 0, places[-1], places):
            raise ValueError(f"{own} must list the places of its names; make it with `named`")

    @classmethod
    def real(cls, name: str, lower: float, upper: float, unit: str = "") -> "Variable":
        return cls(name, "real", lower, upper, unit=unit)

    @classmethod
    def integer(cls, name: str, lower: int, upper: int, unit: str = "") -> "Variable":
        return cls(name, "integer", lower, upper, unit=unit)

    @classmethod
    def listed(cls, name: str, values: Iterable[float], unit: str = "") -> "Variable":
        ordered = tuple(sorted({float(value) for value in values}))
        if not ordered:
            raise ValueError(f"listed variable {name!r} needs at least one value")
        return cls(name, "listed", ordered[0], ordered[-1], ordered, unit)

    @classmethod
    def named(cls, name: str, labels: Iterable[str], default: str | None = None) -> "Variable":
        """A choice among names, which have no order. A model gets a name's place, from 0."""
        own = () if isinstance(labels, str) else tuple(labels)
        if not own:
            raise ValueError(f"named variable {name!r} needs a list of at least one name")
        if default is not None and default not in own:
            raise ValueError(f"named variable {name!r} needs a default among its names")
        places = tuple(map(float, range(len(own))))
        place = None if default is None else places[own.index(default)]
        return cls(name, "listed", 0.0, places[-1], places, default=place, labels=own)

    def shown(self, values: Floats) -> NDArray[Any]:
        """A column of its values as a table has them: names, whole numbers or any numbers."""
        if self.labels:
            return np.array(self.labels, dtype=object)[values.astype(np.intp)]
        return values.astype(np.int64) if self.kind == "integer" else values

    def expectation(self) -> str:
        """The values that it may take, in words."""
        if self.labels:
            return f"one of {', '.join(map(show, self.labels))}"
        if self.lower == self.upper:
            return f"{show(self.lower)}, at which the study fixes it"
        if self.kind == "listed":
            return f"one of {', '.join(map(show, self.values))}"
        kind = "a whole number" if self.kind == "integer" else "a number"
        return f"{kind} from {show(self.lower)} to {show(self.upper)}"


class Space:
    """An ordered set of variables. A design is a row with one number for each.

    Models and users see a listed variable's value. Algorithms see its position in the list, so that
    to them it is an integer. `lower`, `upper`, `sample` and `snap` are in the algorithms' terms,
    and `decode` and `encode` translate.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.names = tuple(variable.name for variable in self.variables)
        if not self.names or len(set(self.names)) < len(self.names):
            raise ValueError("a space needs at least one variable, each with its own name")
        columns: dict[tuple[float, ...], list[int]] = {}
        for j, variable in enumerate(self.variables):
            columns.setdefault(variable.values, []).append(j)
        # Columns with the same values are translated together. Neighbours make a cheap slice.
        self._listed = [
            (slice(js[0], js[-1] + 1) if js[-1] - js[0] < len(js) else js, np.array(values))
            for values, js in columns.items()
            if values
        ]
        self._least, self._most = np.array([(v.lower, v.upper) for v in variables], float).T
        self._integer = np.array([v.kind == "integer" for v in self.variables])
        self.lower: Floats = self.encode(self._least)
        self.upper: Floats = self.encode(self._most)
        self.discrete: Mask = np.array([v.kind != "real" for v in self.variables])
        self.unordered: Mask = np.array([bool(v.labels) for v in self.variables])
        """The columns of names. They are discrete, and no position is nearer than another."""
        self._has_discrete = bool(self.discrete.any())
        self.free: Indices = np.flatnonzero(self.lower < self.upper)
        """The columns of the variables that are not fixed."""

    def __len__(self) -> int:
        return len(self.variables)

    @cached_property
    def size(self) -> int | None:
        """How many designs there are, or None if a real variable makes them endless."""
        if np.any(~self.discrete & (self.lower < self.upper)):
            return None
        return math.prod(int(span) + 1 for span in self.upper - self.lower)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Uniform random designs. The end values of an integer are as likely as the others."""
        span = self.upper - self.lower + self.discrete
        return self.snap(self.lower - 0.5 * self.discrete + span * rng.random((count, len(self))))

    def snap(self, designs: Floats) -> Floats:
        """The nearest designs that lie in the space."""
        snapped: Floats = np.minimum(np.maximum(designs, self.lower), self.upper)
        if self._has_discrete:
            # Adding zero turns -0.0 into 0.0, so that equal designs have equal bytes.
            snapped = np.where(self.discrete, np.rint(snapped) + 0.0, snapped)
        return snapped

    def decode(self, designs: Floats) -> Floats:
        """Replace positions by the listed values."""
        decoded = designs.copy() if self._listed else designs
        for j, values in self._listed:
            decoded[..., j] = values[designs[..., j].astype(np.intp)]
        return decoded

    def encode(self, designs: Floats) -> Floats:
        """Replace listed values by their positions, and any other by the nearest one's."""
        encoded = designs.copy() if self._listed else designs
        for j, values in self._listed:
            encoded[..., j] = np.searchsorted((values[:-1] + values[1:]) / 2, designs[..., j])
        return encoded

    def check(self, designs: Floats) -> None:
        """Refuse a matrix of values, as a model sees them, that leaves the space."""
        if designs.ndim != 2 or designs.shape[1] != len(self):
            expected = f"expected one column for each of {len(self)} variables"
            raise InputError(Fault("designs", f"has the shape {designs.shape}; {expected}"))
        valid = (designs >= self._least) & (designs <= self._most)
        if self._integer.any():
            valid &= ~self._integer | (designs == np.rint(designs))
        for columns, values in self._listed:
            given = np.ascontiguousarray(designs[:, columns])
            known = given == values[0]
            for value in values[1:]:
                known |= given == value
            valid[:, columns] &= known
        if valid.all():
            return
        faults = []
        for j in np.flatnonzero(~valid.all(axis=0)).tolist():
            row, variable = np.argmin(valid[:, j]), self.variables[j]
            place = f"designs[{row}].{variable.name}" if len(designs) > 1 else variable.name
            expected = "the place, from 0, of " * bool(variable.labels) + variable.expectation()
            faults.append(Fault(place, f"is {show(designs[row, j])}; expected {expected}"))
        raise InputError(faults)
