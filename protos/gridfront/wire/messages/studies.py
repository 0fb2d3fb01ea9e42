"""A study's settings as a message, and back to the layout of a study file."""

from collections.abc import Mapping
from typing import Any

from gridfront.sdk.hosting.goals import Limit
from gridfront.sdk.hosting.settings import RunSettings
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.messages import structs
from gridfront.wire.messages.descriptions import given


def pack(settings: RunSettings) -> pb.Study:
    """All of the message but its problem and notices."""
    search, choose = settings.search, settings.choose
    return pb.Study(
        objectives=settings.objectives,
        limits=_pack_limits(settings.limits),
        search=pb.Search(
            **search.model_dump(exclude={"options"}),
            options=structs.pack(search.options, "search.options"),
        ),
        rolling=settings.rolling.model_dump() if settings.rolling else None,
        choose=pb.Choose(
            rule=choose.rule if "rule" in choose.model_fields_set else "",
            best_in=choose.best_in,
            limits=_pack_limits(choose.limits),
            options=structs.pack(choose.model_extra or {}, "choose"),
        ),
    )


def unpack(study: pb.Study) -> dict[str, Any]:
    """Plain data for `RunSettings`, not yet checked."""
    choose = structs.unpack(study.choose.options) | {"limits": _unpack_limits(study.choose.limits)}
    names = {"rule": study.choose.rule, "best_in": study.choose.best_in}
    return {
        "objectives": list(study.objectives),
        "limits": _unpack_limits(study.limits),
        "search": given(study.search) | {"options": structs.unpack(study.search.options)},
        "choose": choose | {key: name for key, name in names.items() if name},
        "rolling": {"window_steps": 0} | given(study.rolling)
        if study.HasField("rolling")
        else None,
    }


def _pack_limits(limits: Mapping[str, Limit]) -> dict[str, pb.Limit]:
    return {name: pb.Limit(min=limit.min, max=limit.max) for name, limit in limits.items()}


def _unpack_limits(limits: Mapping[str, pb.Limit]) -> dict[str, Any]:
    return {name: given(limit) for name, limit in sorted(limits.items())}
