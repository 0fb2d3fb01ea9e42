"""Pydantic classes that report every mistake at once, each with its place and the way out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from gridfront.sdk.errors import Fault, InputError, item_place, join_place, nearest, show, way_out


def _fraction(value: float) -> float:
    if not 0 <= value <= 1:
        hint = f" ({value:g}% is {value / 100:g})" if 1 < value <= 100 else ""
        raise ValueError(f"expected a fraction from 0 to 1{hint}")
    return value


def _name(value: str) -> str:
    if not (0 < len(value) <= 100 and value.isprintable() and value == value.strip()):
        raise ValueError("expected 1 to 100 printable characters, with no space at either end")
    return value


# Strict, because pydantic would otherwise read `true` as 1.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Whole = Annotated[int, Field(strict=True, ge=0)]
Fraction = Annotated[
    Number, AfterValidator(_fraction), Field(json_schema_extra={"minimum": 0, "maximum": 1})
]
Name = Annotated[str, AfterValidator(_name)]


class Parameters(BaseModel):
    """The base of a model's parameters and of any plugin's options.

    Instances are frozen. Unknown keys, NaN and infinity are refused. Defaults are checked too. A
    docstring under a field becomes its description in the served JSON Schema.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
        validate_default=True,
    )

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterable[Fault]:
        """Override to check keys against each other.

        Unlike a pydantic validator, this also runs when other keys are wrong, so that the user
        hears of everything at once. `given` has every key as written, or its default. A required
        key that is missing, or a value that was refused, is ``...``.
        """
        return ()

    @model_validator(mode="wrap")
    @classmethod
    def _collect_faults(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, Mapping):
            return handler(data)
        faults: list[Fault] = []
        try:
            checked = handler(data)
        except ValidationError as error:
            faults.extend(_translate(error, data, list(cls.model_fields)))
        refused = {fault.place for fault in faults}
        refused |= {nearest(str(key), cls.model_fields) or "" for key in data.keys() & refused}
        given = {
            key: ...
            if key in refused or (key not in data and field.is_required())
            else data.get(key, field.get_default(call_default_factory=True, validated_data={}))
            for key, field in cls.model_fields.items()
        }
        faults.extend(cls.conflicts(given))
        if faults:
            raise InputError(faults)
        return checked


P = TypeVar("P", bound=BaseModel)
_MOST_WORDED = 100
"""Mistakes under one key. Wording one takes far longer than finding it."""


def validate(cls: type[P], data: object, place: str = "", context: object = None) -> P:
    """Build `cls` from plain data, or raise an `InputError` whose places start at `place`."""
    try:
        return cls.model_validate(data, context=context)
    except ValidationError as error:
        faults = _translate(error, data, list(cls.model_fields))
        raise InputError(fault.under(place) for fault in faults) from None


def _translate(error: ValidationError, data: object, keys: list[str]) -> Iterator[Fault]:
    details = error.errors(include_url=False)
    unknown = [str(d["loc"][-1]) for d in details if d["type"] == "extra_forbidden"]
    meant = {nearest(key, keys) for key in unknown}
    counts, worded = Counter(d["loc"][:1] for d in details), Counter[object]()
    for detail in details:
        worded[key := detail["loc"][:1]] += 1
        if worded[key] > _MOST_WORDED:
            if worded[key] == counts[key]:
                more = f"has {counts[key] - _MOST_WORDED:,} more mistakes"
                yield Fault(_place(detail | {"loc": key}, data), more)
            continue
        place = _place(detail, data)
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            yield from cause.under(place)
        elif detail["type"] == "extra_forbidden":
            yield Fault(place, f"is not a known key; {way_out(str(detail['loc'][-1]), keys)}")
        elif detail["type"] == "missing":
            if place not in meant:
                yield Fault(place, "is missing")
        elif detail["type"].startswith("union_tag"):
            yield _bad_tag(detail).under(place)
        else:
            yield Fault(place, f"is {show(detail['input'])}; {_expectation(detail)}")


def _place(detail: ErrorDetails, data: Any) -> str:
    """Follow pydantic's location through the data, skipping the labels of union members."""
    place = ""
    for key in detail["loc"]:
        if isinstance(key, int) and isinstance(data, list | tuple) and key < len(data):
            data = data[key]
            place = join_place(place, item_place(key, data))
        elif isinstance(data, Mapping) and key in data and data.get("type") != key:
            data = data[key]
            place = join_place(place, key if str(key).isidentifier() else show(key))  # type: ignore[arg-type]
        elif detail["type"] == "missing" and key == detail["loc"][-1]:
            place = join_place(place, str(key))
    return place


def _bad_tag(detail: ErrorDetails) -> Fault:
    context = detail["ctx"]
    key = context["discriminator"].strip("'")
    if "tag" not in context:
        return Fault(key, "is missing")
    tags = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
    return Fault(key, f"is {show(context['tag'])}; {way_out(context['tag'], tags)}")


_EXPECTED = {
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "dict_type": "a table",
    "finite_number": "a finite number",
    "float_type": "a number",
    "greater_than": "more than {gt}",
    "greater_than_equal": "{ge} or more",
    "int_from_float": "a whole number",
    "int_type": "a whole number",
    "less_than": "less than {lt}",
    "less_than_equal": "at most {le}",
    "list_type": "a list",
    "literal_error": "{expected}",
    "model_attributes_type": "a table",
    "model_type": "a table",
    "string_type": "text in quotes",
    "too_long": "at most {max_length} items",
    "too_short": "at least {min_length}",
}


def _expectation(detail: ErrorDetails) -> str:
    context = detail.get("ctx", {})
    if detail["type"] in _EXPECTED:
        words = {key: v if isinstance(v, str) else show(v) for key, v in context.items()}
        return f"expected {_EXPECTED[detail['type']].format(**words)}"
    return str(context.get("error", detail["msg"])).replace("Input should be", "expected")
