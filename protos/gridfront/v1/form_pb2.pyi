from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LinearForm(_message.Message):
    __slots__ = ("lower", "upper", "integer", "constraints", "equal", "design", "metrics", "preferences", "squares", "exclusive", "breach_weights", "priorities", "strained", "pursuits", "frozen", "last_resorts")
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    EQUAL_FIELD_NUMBER: _ClassVar[int]
    DESIGN_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    PREFERENCES_FIELD_NUMBER: _ClassVar[int]
    SQUARES_FIELD_NUMBER: _ClassVar[int]
    EXCLUSIVE_FIELD_NUMBER: _ClassVar[int]
    BREACH_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    PRIORITIES_FIELD_NUMBER: _ClassVar[int]
    STRAINED_FIELD_NUMBER: _ClassVar[int]
    PURSUITS_FIELD_NUMBER: _ClassVar[int]
    FROZEN_FIELD_NUMBER: _ClassVar[int]
    LAST_RESORTS_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    integer: _containers.RepeatedScalarFieldContainer[bool]
    constraints: Expressions
    equal: _containers.RepeatedScalarFieldContainer[bool]
    design: Expressions
    metrics: Expressions
    preferences: Expressions
    squares: _containers.RepeatedScalarFieldContainer[int]
    exclusive: _containers.RepeatedScalarFieldContainer[int]
    breach_weights: _containers.RepeatedScalarFieldContainer[float]
    priorities: Expressions
    strained: _containers.RepeatedScalarFieldContainer[bool]
    pursuits: Expressions
    frozen: _containers.RepeatedScalarFieldContainer[int]
    last_resorts: _containers.RepeatedScalarFieldContainer[bool]
    def __init__(self, lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ..., integer: _Optional[_Iterable[bool]] = ..., constraints: _Optional[_Union[Expressions, _Mapping]] = ..., equal: _Optional[_Iterable[bool]] = ..., design: _Optional[_Union[Expressions, _Mapping]] = ..., metrics: _Optional[_Union[Expressions, _Mapping]] = ..., preferences: _Optional[_Union[Expressions, _Mapping]] = ..., squares: _Optional[_Iterable[int]] = ..., exclusive: _Optional[_Iterable[int]] = ..., breach_weights: _Optional[_Iterable[float]] = ..., priorities: _Optional[_Union[Expressions, _Mapping]] = ..., strained: _Optional[_Iterable[bool]] = ..., pursuits: _Optional[_Union[Expressions, _Mapping]] = ..., frozen: _Optional[_Iterable[int]] = ..., last_resorts: _Optional[_Iterable[bool]] = ...) -> None: ...

class Expressions(_message.Message):
    __slots__ = ("rows", "columns", "values", "constants")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    CONSTANTS_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedScalarFieldContainer[int]
    columns: _containers.RepeatedScalarFieldContainer[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    constants: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, rows: _Optional[_Iterable[int]] = ..., columns: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ..., constants: _Optional[_Iterable[float]] = ...) -> None: ...
