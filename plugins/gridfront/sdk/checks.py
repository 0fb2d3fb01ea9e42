"""Checks of keys against each other, for `Parameters.conflicts`."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from gridfront.sdk.errors import Fault
from gridfront.sdk.parameters import Fraction, Number

__all__ = ["Efficiency", "Flag", "Given", "ascending", "distinct_names", "needs", "one_of"]

Given = Mapping[str, Any]


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError("expected a fraction above 0, up to 1")
    return value


Flag = Annotated[bool, Field(strict=True)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Efficiency = Annotated[
    Fraction, AfterValidator(_not_zero), Field(json_schema_extra={"exclusiveMinimum": 0})
]


def ascending(given: Given, *keys: str, strictly: bool = False) -> Iterator[Fault]:
    known = [key for key in keys if isinstance(given[key], int | float)]
    for low, high in pairwise(known):
        if given[low] > given[high] or (strictly and given[low] == given[high]):
            words = "more than" if strictly else "at least"
            yield Fault(high, f"is {given[high]:g}; expected {words} {low}, {given[low]:g}")


def one_of(given: Given, *keys: str) -> Iterator[Fault]:
    present = [key for key in keys if given[key] is not None]
    if not present:
        yield Fault(keys[0], f"is missing; give it or {' or '.join(keys[1:])}")
    for key in present[1:]:
        yield Fault(key, f"is given as well as {present[0]}; keep one")


def needs(given: Given, key: str, *others: str) -> Iterator[Fault]:
    for other in others:
        if given[key] is not None and given[other] is None:
            yield Fault(other, f"is missing; {key} needs it")


def distinct_names(given: Given, keys: Iterable[str], taken: Iterable[str] = ()) -> Iterator[Fault]:
    """Each key holds a list of components, or one, whose name is by default that key."""
    owners = dict.fromkeys(taken, "a column of the results")
    for key in keys:
        listed = isinstance(given[key], list)
        for index, item in enumerate(given[key] if listed else [given[key]]):
            name = item.get("name", None if listed else key) if isinstance(item, Mapping) else None
            if isinstance(name, str):
                if name in owners:
                    place = f"{key}[{index}].name" if listed else f"{key}.name"
                    yield Fault(place, f"is {name!r}, as is {owners[name]}; choose another")
                owners[name] = "another component"
