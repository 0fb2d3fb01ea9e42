"""The keys of a study that steer a run. The client and the optimizer both check against these."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from gridfront.sdk.checks import Flag, ascending
from gridfront.sdk.errors import Fault, InputError, show
from gridfront.sdk.hosting.goals import Limit
from gridfront.sdk.limits import MAX_FRONT
from gridfront.sdk.parameters import Parameters, Positive, Whole, validate

DEFAULT_EVALUATIONS = 20_000
# The largest whole number that JSON readers and protobuf's Struct keep exactly.
_EXACT = 2**53


class SearchSettings(Parameters):
    """The ``[search]`` table."""

    algorithm: str = "auto"
    evaluations: Annotated[Whole, Field(ge=1, le=_EXACT)] | None = None
    seconds: Positive | None = None
    seed: Annotated[Whole, Field(le=_EXACT)] | None = None
    front_size: Annotated[Whole, Field(ge=1, le=MAX_FRONT)] = 100
    options: dict[str, Any] = Field(default_factory=dict)
    check_with: str | None = None
    starting_designs: Flag = True


class RollingSettings(Parameters):
    """The ``[rolling]`` table."""

    window_steps: Annotated[Whole, Field(ge=1, le=_EXACT)]
    advance_steps: Annotated[Whole, Field(ge=1, le=_EXACT)] = 1

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterator[Fault]:
        return ascending(given, "advance_steps", "window_steps")


class ChooseSettings(Parameters):
    """The ``[choose]`` table. Its other keys are the rule's options."""

    model_config = ConfigDict(extra="allow")

    rule: str = "fuzzy"
    best_in: str | None = None
    limits: dict[str, Limit] = Field(default_factory=dict)


class RunSettings(Parameters):
    """All of a study but its model, parameters and time."""

    objectives: Annotated[list[str], Field(min_length=1)]
    limits: dict[str, Limit] = Field(default_factory=dict)
    search: SearchSettings = Field(default_factory=SearchSettings)
    choose: ChooseSettings = Field(default_factory=ChooseSettings)
    rolling: RollingSettings | None = None

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterator[Fault]:
        names = given["objectives"] if isinstance(given["objectives"], list) else []
        for index, name in enumerate(names):
            if name in names[:index]:
                yield Fault("objectives", f"names {show(name)} twice")


def salvage(data: Mapping[str, Any]) -> tuple[RunSettings, list[Fault]]:
    """The settings without the keys that are wrong, and those keys' faults.

    What is left can still be checked against the plugins, so the user hears of everything at once.
    """
    try:
        return validate(RunSettings, data), []
    except InputError as error:
        faults = list(error.faults)

    def sound(place: str) -> bool:
        return not any(fault.is_within(place) for fault in faults)

    kept: dict[str, Any] = {"objectives": data["objectives"] if sound("objectives") else []}
    for name, cls in (("search", SearchSettings), ("choose", ChooseSettings)):
        if isinstance(table := data.get(name), Mapping):
            keys = [key for key in table if str(key).isidentifier() and sound(f"{name}.{key}")]
            kept[name] = validate(cls, {key: table[key] for key in keys})
    if isinstance(limits := data.get("limits"), Mapping):
        keys = [key for key in limits if str(key).isidentifier() and sound(f"limits.{key}")]
        kept["limits"] = {key: validate(Limit, limits[key]) for key in keys}
    return RunSettings.model_construct(**kept), faults
