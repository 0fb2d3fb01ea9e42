"""Option types that depend on the study or on what is installed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from gridfront.sdk.algorithm import Algorithm
from gridfront.sdk.errors import Fault, InputError, show, way_out
from gridfront.sdk.operator import Operator
from gridfront.sdk.parameters import NonNegative, Parameters, validate
from gridfront.sdk.registry import Catalogue, Registry

T = TypeVar("T", Algorithm, Operator)


@dataclass(frozen=True)
class OptionContext:
    """The validation context of an algorithm's, operator's or rule's options."""

    registry: Registry
    objectives: tuple[str, ...]


def resolve_operator(choice: Any, context: OptionContext) -> tuple[Operator, Parameters]:
    """The operator and options that a name, or a table with `name` and options, stands for."""
    return _resolve(context.registry.operators, choice, context)


def resolve_algorithm(choice: Any, context: OptionContext) -> tuple[Algorithm, Parameters]:
    return _resolve(context.registry.algorithms, choice, context)


def _resolve(catalogue: Catalogue[T], choice: Any, context: OptionContext) -> tuple[T, Parameters]:
    options = dict(choice) if isinstance(choice, Mapping) else {"name": choice}
    name = options.pop("name", None)
    if not isinstance(name, str):
        raise ValueError(f"expected an {catalogue.noun}'s name, or a table with name and options")
    plugin = catalogue.find(name, "name" if choice != name else "")
    return plugin, validate(plugin.options, options, context=context)


def _operator(choice: Any, info: ValidationInfo) -> Any:
    if not isinstance(info.context, OptionContext):
        return choice
    operator, options = resolve_operator(choice, info.context)
    return {"name": operator.name, **options.model_dump(exclude_none=True)}


def _algorithm(choice: Any, info: ValidationInfo) -> Any:
    if not isinstance(info.context, OptionContext):
        return choice
    algorithm, options = resolve_algorithm(choice, replace(info.context, objectives=("objective",)))
    if algorithm.min_objectives > 1:
        raise ValueError("expected an algorithm that takes one objective")
    return {"name": algorithm.name, **options.model_dump(exclude_none=True)}


def _weights(weights: Any, info: ValidationInfo) -> Any:
    names = info.context.objectives if isinstance(info.context, OptionContext) else ()
    if not names:
        return list(weights.values()) if isinstance(weights, Mapping) else weights
    if isinstance(weights, Mapping):
        if unknown := sorted(set(weights) - set(names)):
            raise InputError(
                Fault("", f"names {show(name)}, which is not an objective; {way_out(name, names)}")
                for name in unknown
            )
        weights = [weights.get(name, 0) for name in names]
    if not isinstance(weights, list) or len(weights) != len(names) or not any(weights):
        raise ValueError(f"expected a weight for each of {', '.join(names)}, not all 0")
    return weights


CHOICE_SCHEMA = {"anyOf": [{"type": "string"}, {"type": "object", "required": ["name"]}]}
_CHOICE = WithJsonSchema(CHOICE_SCHEMA)

AlgorithmChoice = Annotated[Any, BeforeValidator(_algorithm), _CHOICE]
"""A slot for any algorithm that takes one objective, to give to `Search.minimize`."""

OperatorChoice = Annotated[Any, BeforeValidator(_operator), _CHOICE]
"""A slot for any operator: its name, or a table with `name` and the operator's options."""

Weights = Annotated[list[NonNegative], BeforeValidator(_weights)]
"""A weight for each objective: a list in the study's order, or a table by name."""
