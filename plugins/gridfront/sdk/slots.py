"""Lists of operators, which a study may give whole or as changes to the algorithm's own list."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from gridfront.sdk.errors import Fault, InputError, item_place, join_place, show, way_out
from gridfront.sdk.options import CHOICE_SCHEMA, OptionContext, resolve_operator

__all__ = ["OperatorList", "faults", "fill"]


def fill(given: Any, default: Sequence[str]) -> list[Any]:
    """The choices that an `OperatorList` option, or None, stands for. The order is kept."""
    if not isinstance(given, Mapping):
        return list(given or default)
    if found := list(faults(given, default, "operators")):
        raise InputError(found)
    return [choice for name in default for choice in _listed(given.get(name, name))]


def faults(given: Any, default: Sequence[str], option: str) -> Iterator[Fault]:
    """For an algorithm's `check`: changes, in the option of that name, that do not fit the list."""
    if isinstance(given, Mapping):
        place, held = f"search.options.{option}", ", ".join(default)
        for name in given:
            if name not in default:
                hint = way_out(name, default)
                yield Fault(place, f"changes {show(name)}, which is not in the list; {hint}")
        if all(given.get(name) == [] for name in default):
            yield Fault(place, f"removes all of {held}; expected at least one operator")


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _checked(given: Any, info: ValidationInfo) -> Any:
    found: list[Fault] = []

    def settled(choice: Any, place: str) -> Any:
        if not isinstance(info.context, OptionContext):
            return choice
        try:
            operator, options = resolve_operator(choice, info.context)
        except InputError as error:
            return found.extend(error.under(place))
        except ValueError as error:
            return found.append(Fault(place, f"is {show(choice)}; {error}"))
        return {"name": operator.name, **options.model_dump(exclude_none=True)}

    def each(choices: Sequence[Any], at: str = "") -> list[Any]:
        return [settled(own, join_place(at, item_place(k, own))) for k, own in enumerate(choices)]

    def change(name: str, new: Any) -> Any:
        if isinstance(new, list | tuple):
            return each(new, name)
        return settled({"name": name, **new} if isinstance(new, Mapping) else new, name)

    checked: list[Any] | dict[str, Any]
    if isinstance(given, Mapping) and "name" not in given:
        checked = {name: change(name, new) for name, new in given.items()}
    elif isinstance(given, list | tuple) and given:
        checked = each(given)
    else:
        raise ValueError('expected a list of at least 1 operator, or changes such as {sbx = "pm"}')
    if found:
        raise InputError(found)
    return checked


_SCHEMA = {"anyOf": [{"type": "object"}, {"type": "array", "items": CHOICE_SCHEMA, "minItems": 1}]}

OperatorList = Annotated[Any, BeforeValidator(_checked), WithJsonSchema(_SCHEMA)]
"""A list of `OperatorChoice`s, or a table of changes to the default list. A change's key is the
name of an entry. Its value is an operator, a table of options, or a list of operators."""
