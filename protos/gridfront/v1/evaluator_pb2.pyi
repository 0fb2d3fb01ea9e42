from google.protobuf import struct_pb2 as _struct_pb2
from gridfront.v1 import form_pb2 as _form_pb2
from gridfront.v1 import plugin_pb2 as _plugin_pb2
from gridfront.v1 import problem_pb2 as _problem_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListModelsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListModelsResponse(_message.Message):
    __slots__ = ("models", "errors")
    MODELS_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[_plugin_pb2.Plugin]
    errors: _containers.RepeatedCompositeFieldContainer[_plugin_pb2.PluginError]
    def __init__(self, models: _Optional[_Iterable[_Union[_plugin_pb2.Plugin, _Mapping]]] = ..., errors: _Optional[_Iterable[_Union[_plugin_pb2.PluginError, _Mapping]]] = ...) -> None: ...

class LoadProblemRequest(_message.Message):
    __slots__ = ("problem", "with_true_front", "stage")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    WITH_TRUE_FRONT_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    problem: _problem_pb2.Problem
    with_true_front: bool
    stage: Stage
    def __init__(self, problem: _Optional[_Union[_problem_pb2.Problem, _Mapping]] = ..., with_true_front: _Optional[bool] = ..., stage: _Optional[_Union[Stage, _Mapping]] = ...) -> None: ...

class Stage(_message.Message):
    __slots__ = ("first_step", "steps", "design")
    FIRST_STEP_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    DESIGN_FIELD_NUMBER: _ClassVar[int]
    first_step: int
    steps: int
    design: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_step: _Optional[int] = ..., steps: _Optional[int] = ..., design: _Optional[_Iterable[float]] = ...) -> None: ...

class LoadProblemResponse(_message.Message):
    __slots__ = ("problem_id", "variables", "metrics", "notices", "time", "parameters", "starting_designs", "versions", "true_front", "impossibilities", "verifies_front", "suggests", "form_is_tested")
    class VersionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    STARTING_DESIGNS_FIELD_NUMBER: _ClassVar[int]
    VERSIONS_FIELD_NUMBER: _ClassVar[int]
    TRUE_FRONT_FIELD_NUMBER: _ClassVar[int]
    IMPOSSIBILITIES_FIELD_NUMBER: _ClassVar[int]
    VERIFIES_FRONT_FIELD_NUMBER: _ClassVar[int]
    SUGGESTS_FIELD_NUMBER: _ClassVar[int]
    FORM_IS_TESTED_FIELD_NUMBER: _ClassVar[int]
    problem_id: str
    variables: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Variable]
    metrics: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Metric]
    notices: _containers.RepeatedScalarFieldContainer[str]
    time: _problem_pb2.TimeAxis
    parameters: _struct_pb2.Struct
    starting_designs: _problem_pb2.Matrix
    versions: _containers.ScalarMap[str, str]
    true_front: _problem_pb2.Matrix
    impossibilities: _containers.RepeatedScalarFieldContainer[str]
    verifies_front: bool
    suggests: bool
    form_is_tested: bool
    def __init__(self, problem_id: _Optional[str] = ..., variables: _Optional[_Iterable[_Union[_problem_pb2.Variable, _Mapping]]] = ..., metrics: _Optional[_Iterable[_Union[_problem_pb2.Metric, _Mapping]]] = ..., notices: _Optional[_Iterable[str]] = ..., time: _Optional[_Union[_problem_pb2.TimeAxis, _Mapping]] = ..., parameters: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., starting_designs: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., versions: _Optional[_Mapping[str, str]] = ..., true_front: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., impossibilities: _Optional[_Iterable[str]] = ..., verifies_front: _Optional[bool] = ..., suggests: _Optional[bool] = ..., form_is_tested: _Optional[bool] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ("problem_id", "designs", "repair")
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    DESIGNS_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    problem_id: str
    designs: _problem_pb2.Matrix
    repair: bool
    def __init__(self, problem_id: _Optional[str] = ..., designs: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., repair: _Optional[bool] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ("metrics", "violations", "failures", "repaired", "penalties")
    class Failure(_message.Message):
        __slots__ = ("row", "reason")
        ROW_FIELD_NUMBER: _ClassVar[int]
        REASON_FIELD_NUMBER: _ClassVar[int]
        row: int
        reason: str
        def __init__(self, row: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...
    METRICS_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    REPAIRED_FIELD_NUMBER: _ClassVar[int]
    PENALTIES_FIELD_NUMBER: _ClassVar[int]
    metrics: _problem_pb2.Matrix
    violations: _problem_pb2.Matrix
    failures: _containers.RepeatedCompositeFieldContainer[EvaluateResponse.Failure]
    repaired: _problem_pb2.Matrix
    penalties: _problem_pb2.Matrix
    def __init__(self, metrics: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., violations: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., failures: _Optional[_Iterable[_Union[EvaluateResponse.Failure, _Mapping]]] = ..., repaired: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., penalties: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ...) -> None: ...

class VerifyRequest(_message.Message):
    __slots__ = ("problem_id", "designs", "repair")
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    DESIGNS_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    problem_id: str
    designs: _problem_pb2.Matrix
    repair: bool
    def __init__(self, problem_id: _Optional[str] = ..., designs: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ..., repair: _Optional[bool] = ...) -> None: ...

class VerifyResponse(_message.Message):
    __slots__ = ("scores", "details")
    SCORES_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    scores: EvaluateResponse
    details: _problem_pb2.Table
    def __init__(self, scores: _Optional[_Union[EvaluateResponse, _Mapping]] = ..., details: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ...) -> None: ...

class ExplainRequest(_message.Message):
    __slots__ = ("problem_id", "design", "max_rows", "with_multiples")
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    DESIGN_FIELD_NUMBER: _ClassVar[int]
    MAX_ROWS_FIELD_NUMBER: _ClassVar[int]
    WITH_MULTIPLES_FIELD_NUMBER: _ClassVar[int]
    problem_id: str
    design: _containers.RepeatedScalarFieldContainer[float]
    max_rows: int
    with_multiples: bool
    def __init__(self, problem_id: _Optional[str] = ..., design: _Optional[_Iterable[float]] = ..., max_rows: _Optional[int] = ..., with_multiples: _Optional[bool] = ...) -> None: ...

class ExplainResponse(_message.Message):
    __slots__ = ("tables", "notices", "violations", "summary")
    TABLES_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    tables: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Table]
    notices: _containers.RepeatedScalarFieldContainer[str]
    violations: _containers.RepeatedScalarFieldContainer[str]
    summary: str
    def __init__(self, tables: _Optional[_Iterable[_Union[_problem_pb2.Table, _Mapping]]] = ..., notices: _Optional[_Iterable[str]] = ..., violations: _Optional[_Iterable[str]] = ..., summary: _Optional[str] = ...) -> None: ...

class SuggestRequest(_message.Message):
    __slots__ = ("problem_id", "objectives", "least", "most", "seconds")
    class LeastEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class MostEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVES_FIELD_NUMBER: _ClassVar[int]
    LEAST_FIELD_NUMBER: _ClassVar[int]
    MOST_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    problem_id: str
    objectives: _containers.RepeatedScalarFieldContainer[str]
    least: _containers.ScalarMap[str, float]
    most: _containers.ScalarMap[str, float]
    seconds: float
    def __init__(self, problem_id: _Optional[str] = ..., objectives: _Optional[_Iterable[str]] = ..., least: _Optional[_Mapping[str, float]] = ..., most: _Optional[_Mapping[str, float]] = ..., seconds: _Optional[float] = ...) -> None: ...

class SuggestResponse(_message.Message):
    __slots__ = ("designs",)
    DESIGNS_FIELD_NUMBER: _ClassVar[int]
    designs: _problem_pb2.Matrix
    def __init__(self, designs: _Optional[_Union[_problem_pb2.Matrix, _Mapping]] = ...) -> None: ...

class FormulateRequest(_message.Message):
    __slots__ = ("problem_id",)
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    problem_id: str
    def __init__(self, problem_id: _Optional[str] = ...) -> None: ...

class FormulateResponse(_message.Message):
    __slots__ = ("form", "reason")
    FORM_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    form: _form_pb2.LinearForm
    reason: str
    def __init__(self, form: _Optional[_Union[_form_pb2.LinearForm, _Mapping]] = ..., reason: _Optional[str] = ...) -> None: ...
