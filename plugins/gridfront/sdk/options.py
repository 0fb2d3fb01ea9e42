"""Option types that depend on the study or on what is installed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, WithJsonSchema

from gridfront.sdk.errors import Fault, InputError, show, way_out
from gridfront.sdk.operator import Operator
from gridfront.sdk.parameters import NonNegative, Parameters, validate
from gridfront.sdk.registry import Registry


@dataclass(frozen=True)
class OptionContext:
    """The validation context of an algorithm's, operator's or rule's options."""

    registry: Registry
    objectives: tuple[str, ...]


def resolve_operator(choice: Any, context: OptionContext) -> tuple[Operator, Parameters]:
    """The operator and options that a name, or a table with `name` and options, stands for."""
    options = dict(choice) if isinstance(choice, Mapping) else {"name": choice}
    name = options.pop("name", None)
    if not isinstance(name, str):
        raise ValueError("expected an operator's name, or a table with its name and options")
    operator = context.registry.operators.find(name, "name" if choice != name else "")
    return operator, validate(operator.options, options, context=context)


def _operator(choice: Any, info: ValidationInfo) -> Any:
    if not isinstance(info.context, OptionContext):
        return choice
    operator, options = resolve_operator(choice, info.context)
    return {"name": operator.name, **options.model_dump(exclude_none=True)}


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


OperatorChoice = Annotated[
    Any,
    BeforeValidator(_operator),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "object", "required": ["name"]}]}),
    Field(validate_default=True),
]
"""A slot for any operator: its name, or a table with `name` and the operator's options."""

Weights = Annotated[list[NonNegative], BeforeValidator(_weights)]
"""A weight for each objective: a list in the study's order, or a table by name."""
