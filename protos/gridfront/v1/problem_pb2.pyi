from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Problem(_message.Message):
    __slots__ = ("model", "parameters", "time", "tables")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    TABLES_FIELD_NUMBER: _ClassVar[int]
    model: str
    parameters: _struct_pb2.Struct
    time: TimeAxis
    tables: _containers.RepeatedCompositeFieldContainer[Table]
    def __init__(self, model: _Optional[str] = ..., parameters: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., time: _Optional[_Union[TimeAxis, _Mapping]] = ..., tables: _Optional[_Iterable[_Union[Table, _Mapping]]] = ...) -> None: ...

class TimeAxis(_message.Message):
    __slots__ = ("step_minutes", "steps", "start", "timezone", "durations_minutes")
    STEP_MINUTES_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    TIMEZONE_FIELD_NUMBER: _ClassVar[int]
    DURATIONS_MINUTES_FIELD_NUMBER: _ClassVar[int]
    step_minutes: float
    steps: int
    start: str
    timezone: str
    durations_minutes: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, step_minutes: _Optional[float] = ..., steps: _Optional[int] = ..., start: _Optional[str] = ..., timezone: _Optional[str] = ..., durations_minutes: _Optional[_Iterable[float]] = ...) -> None: ...

class Table(_message.Message):
    __slots__ = ("name", "columns", "charts", "background")
    NAME_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    CHARTS_FIELD_NUMBER: _ClassVar[int]
    BACKGROUND_FIELD_NUMBER: _ClassVar[int]
    name: str
    columns: _containers.RepeatedCompositeFieldContainer[Column]
    charts: _containers.RepeatedCompositeFieldContainer[Chart]
    background: bool
    def __init__(self, name: _Optional[str] = ..., columns: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., charts: _Optional[_Iterable[_Union[Chart, _Mapping]]] = ..., background: _Optional[bool] = ...) -> None: ...

class Column(_message.Message):
    __slots__ = ("name", "unit", "numbers", "integers", "texts", "times", "multiple")
    class Numbers(_message.Message):
        __slots__ = ("values",)
        VALUES_FIELD_NUMBER: _ClassVar[int]
        values: _containers.RepeatedScalarFieldContainer[float]
        def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...
    class Integers(_message.Message):
        __slots__ = ("values",)
        VALUES_FIELD_NUMBER: _ClassVar[int]
        values: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, values: _Optional[_Iterable[int]] = ...) -> None: ...
    class Texts(_message.Message):
        __slots__ = ("values",)
        VALUES_FIELD_NUMBER: _ClassVar[int]
        values: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, values: _Optional[_Iterable[str]] = ...) -> None: ...
    class Times(_message.Message):
        __slots__ = ("values", "timezone")
        VALUES_FIELD_NUMBER: _ClassVar[int]
        TIMEZONE_FIELD_NUMBER: _ClassVar[int]
        values: _containers.RepeatedScalarFieldContainer[str]
        timezone: str
        def __init__(self, values: _Optional[_Iterable[str]] = ..., timezone: _Optional[str] = ...) -> None: ...
    class Multiple(_message.Message):
        __slots__ = ("of", "factor", "rounding")
        OF_FIELD_NUMBER: _ClassVar[int]
        FACTOR_FIELD_NUMBER: _ClassVar[int]
        ROUNDING_FIELD_NUMBER: _ClassVar[int]
        of: str
        factor: float
        rounding: bytes
        def __init__(self, of: _Optional[str] = ..., factor: _Optional[float] = ..., rounding: _Optional[bytes] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    NUMBERS_FIELD_NUMBER: _ClassVar[int]
    INTEGERS_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    MULTIPLE_FIELD_NUMBER: _ClassVar[int]
    name: str
    unit: str
    numbers: Column.Numbers
    integers: Column.Integers
    texts: Column.Texts
    times: Column.Times
    multiple: Column.Multiple
    def __init__(self, name: _Optional[str] = ..., unit: _Optional[str] = ..., numbers: _Optional[_Union[Column.Numbers, _Mapping]] = ..., integers: _Optional[_Union[Column.Integers, _Mapping]] = ..., texts: _Optional[_Union[Column.Texts, _Mapping]] = ..., times: _Optional[_Union[Column.Times, _Mapping]] = ..., multiple: _Optional[_Union[Column.Multiple, _Mapping]] = ...) -> None: ...

class Chart(_message.Message):
    __slots__ = ("kind", "title", "x", "y", "lines")
    KIND_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    LINES_FIELD_NUMBER: _ClassVar[int]
    kind: str
    title: str
    x: str
    y: _containers.RepeatedScalarFieldContainer[str]
    lines: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, kind: _Optional[str] = ..., title: _Optional[str] = ..., x: _Optional[str] = ..., y: _Optional[_Iterable[str]] = ..., lines: _Optional[_Iterable[str]] = ...) -> None: ...

class Matrix(_message.Message):
    __slots__ = ("rows", "columns", "values")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    rows: int
    columns: int
    values: bytes
    def __init__(self, rows: _Optional[int] = ..., columns: _Optional[int] = ..., values: _Optional[bytes] = ...) -> None: ...

class Variable(_message.Message):
    __slots__ = ("name", "kind", "lower", "upper", "values", "unit", "step", "nodes", "pool", "default_value", "labels")
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        KIND_UNSPECIFIED: _ClassVar[Variable.Kind]
        KIND_REAL: _ClassVar[Variable.Kind]
        KIND_INTEGER: _ClassVar[Variable.Kind]
        KIND_LISTED: _ClassVar[Variable.Kind]
    KIND_UNSPECIFIED: Variable.Kind
    KIND_REAL: Variable.Kind
    KIND_INTEGER: Variable.Kind
    KIND_LISTED: Variable.Kind
    NAME_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    POOL_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    name: str
    kind: Variable.Kind
    lower: float
    upper: float
    values: _containers.RepeatedScalarFieldContainer[float]
    unit: str
    step: int
    nodes: _containers.RepeatedScalarFieldContainer[str]
    pool: str
    default_value: float
    labels: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., kind: _Optional[_Union[Variable.Kind, str]] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., values: _Optional[_Iterable[float]] = ..., unit: _Optional[str] = ..., step: _Optional[int] = ..., nodes: _Optional[_Iterable[str]] = ..., pool: _Optional[str] = ..., default_value: _Optional[float] = ..., labels: _Optional[_Iterable[str]] = ...) -> None: ...

class Metric(_message.Message):
    __slots__ = ("name", "unit", "sense", "description", "best", "logarithmic", "less", "decisive", "priced_by", "can_pass_one")
    class Sense(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        SENSE_UNSPECIFIED: _ClassVar[Metric.Sense]
        SENSE_MIN: _ClassVar[Metric.Sense]
        SENSE_MAX: _ClassVar[Metric.Sense]
    SENSE_UNSPECIFIED: Metric.Sense
    SENSE_MIN: Metric.Sense
    SENSE_MAX: Metric.Sense
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    SENSE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    LOGARITHMIC_FIELD_NUMBER: _ClassVar[int]
    LESS_FIELD_NUMBER: _ClassVar[int]
    DECISIVE_FIELD_NUMBER: _ClassVar[int]
    PRICED_BY_FIELD_NUMBER: _ClassVar[int]
    CAN_PASS_ONE_FIELD_NUMBER: _ClassVar[int]
    name: str
    unit: str
    sense: Metric.Sense
    description: str
    best: str
    logarithmic: bool
    less: str
    decisive: bool
    priced_by: str
    can_pass_one: bool
    def __init__(self, name: _Optional[str] = ..., unit: _Optional[str] = ..., sense: _Optional[_Union[Metric.Sense, str]] = ..., description: _Optional[str] = ..., best: _Optional[str] = ..., logarithmic: _Optional[bool] = ..., less: _Optional[str] = ..., decisive: _Optional[bool] = ..., priced_by: _Optional[str] = ..., can_pass_one: _Optional[bool] = ...) -> None: ...
