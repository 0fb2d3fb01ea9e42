import datetime

from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from gridfront.v1 import plugin_pb2 as _plugin_pb2
from gridfront.v1 import problem_pb2 as _problem_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Study(_message.Message):
    __slots__ = ("problem", "objectives", "limits", "search", "choose", "notices", "rolling", "start")
    class LimitsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Limit
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Limit, _Mapping]] = ...) -> None: ...
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVES_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    CHOOSE_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    ROLLING_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    problem: _problem_pb2.Problem
    objectives: _containers.RepeatedScalarFieldContainer[str]
    limits: _containers.MessageMap[str, Limit]
    search: Search
    choose: Choose
    notices: _containers.RepeatedScalarFieldContainer[str]
    rolling: Rolling
    start: Start
    def __init__(self, problem: _Optional[_Union[_problem_pb2.Problem, _Mapping]] = ..., objectives: _Optional[_Iterable[str]] = ..., limits: _Optional[_Mapping[str, Limit]] = ..., search: _Optional[_Union[Search, _Mapping]] = ..., choose: _Optional[_Union[Choose, _Mapping]] = ..., notices: _Optional[_Iterable[str]] = ..., rolling: _Optional[_Union[Rolling, _Mapping]] = ..., start: _Optional[_Union[Start, _Mapping]] = ...) -> None: ...

class Start(_message.Message):
    __slots__ = ("designs", "earlier")
    DESIGNS_FIELD_NUMBER: _ClassVar[int]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    designs: _problem_pb2.Table
    earlier: Earlier
    def __init__(self, designs: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ..., earlier: _Optional[_Union[Earlier, _Mapping]] = ...) -> None: ...

class Earlier(_message.Message):
    __slots__ = ("metrics", "scored", "unpenalized", "problem_id", "versions", "evaluations", "failures", "convergence")
    class VersionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class FailuresEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    METRICS_FIELD_NUMBER: _ClassVar[int]
    SCORED_FIELD_NUMBER: _ClassVar[int]
    UNPENALIZED_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    VERSIONS_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    CONVERGENCE_FIELD_NUMBER: _ClassVar[int]
    metrics: _problem_pb2.Table
    scored: _problem_pb2.Table
    unpenalized: bool
    problem_id: str
    versions: _containers.ScalarMap[str, str]
    evaluations: int
    failures: _containers.ScalarMap[str, int]
    convergence: _problem_pb2.Table
    def __init__(self, metrics: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ..., scored: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ..., unpenalized: _Optional[bool] = ..., problem_id: _Optional[str] = ..., versions: _Optional[_Mapping[str, str]] = ..., evaluations: _Optional[int] = ..., failures: _Optional[_Mapping[str, int]] = ..., convergence: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ...) -> None: ...

class Rolling(_message.Message):
    __slots__ = ("window_steps", "advance_steps")
    WINDOW_STEPS_FIELD_NUMBER: _ClassVar[int]
    ADVANCE_STEPS_FIELD_NUMBER: _ClassVar[int]
    window_steps: int
    advance_steps: int
    def __init__(self, window_steps: _Optional[int] = ..., advance_steps: _Optional[int] = ...) -> None: ...

class Limit(_message.Message):
    __slots__ = ("min", "max")
    MIN_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    min: float
    max: float
    def __init__(self, min: _Optional[float] = ..., max: _Optional[float] = ...) -> None: ...

class Search(_message.Message):
    __slots__ = ("algorithm", "evaluations", "seconds", "seed", "front_size", "options", "check_with", "starting_designs")
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    FRONT_SIZE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CHECK_WITH_FIELD_NUMBER: _ClassVar[int]
    STARTING_DESIGNS_FIELD_NUMBER: _ClassVar[int]
    algorithm: str
    evaluations: int
    seconds: float
    seed: int
    front_size: int
    options: _struct_pb2.Struct
    check_with: str
    starting_designs: bool
    def __init__(self, algorithm: _Optional[str] = ..., evaluations: _Optional[int] = ..., seconds: _Optional[float] = ..., seed: _Optional[int] = ..., front_size: _Optional[int] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., check_with: _Optional[str] = ..., starting_designs: _Optional[bool] = ...) -> None: ...

class Choose(_message.Message):
    __slots__ = ("rule", "limits", "options", "best_in")
    class LimitsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Limit
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Limit, _Mapping]] = ...) -> None: ...
    RULE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    BEST_IN_FIELD_NUMBER: _ClassVar[int]
    rule: str
    limits: _containers.MessageMap[str, Limit]
    options: _struct_pb2.Struct
    best_in: str
    def __init__(self, rule: _Optional[str] = ..., limits: _Optional[_Mapping[str, Limit]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., best_in: _Optional[str] = ...) -> None: ...

class Run(_message.Message):
    __slots__ = ("run_id", "state", "progress", "evaluations", "reason", "result", "request_id", "model", "seed", "restarts", "accepted_at", "ended_at", "phase", "phase_progress")
    class State(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        STATE_UNSPECIFIED: _ClassVar[Run.State]
        STATE_QUEUED: _ClassVar[Run.State]
        STATE_RUNNING: _ClassVar[Run.State]
        STATE_DONE: _ClassVar[Run.State]
        STATE_INFEASIBLE: _ClassVar[Run.State]
        STATE_CANCELLED: _ClassVar[Run.State]
        STATE_FAILED: _ClassVar[Run.State]
    STATE_UNSPECIFIED: Run.State
    STATE_QUEUED: Run.State
    STATE_RUNNING: Run.State
    STATE_DONE: Run.State
    STATE_INFEASIBLE: Run.State
    STATE_CANCELLED: Run.State
    STATE_FAILED: Run.State
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    ACCEPTED_AT_FIELD_NUMBER: _ClassVar[int]
    ENDED_AT_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    PHASE_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    state: Run.State
    progress: float
    evaluations: int
    reason: str
    result: Result
    request_id: str
    model: str
    seed: int
    restarts: int
    accepted_at: _timestamp_pb2.Timestamp
    ended_at: _timestamp_pb2.Timestamp
    phase: str
    phase_progress: float
    def __init__(self, run_id: _Optional[str] = ..., state: _Optional[_Union[Run.State, str]] = ..., progress: _Optional[float] = ..., evaluations: _Optional[int] = ..., reason: _Optional[str] = ..., result: _Optional[_Union[Result, _Mapping]] = ..., request_id: _Optional[str] = ..., model: _Optional[str] = ..., seed: _Optional[int] = ..., restarts: _Optional[int] = ..., accepted_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., ended_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., phase: _Optional[str] = ..., phase_progress: _Optional[float] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("front", "chosen_row", "tables", "notices", "variables", "metrics", "study", "problem_id", "algorithm", "stopped_by", "evaluations", "failures", "gap", "operators", "versions", "timings", "summary", "chosen_metrics", "earlier_evaluations", "scored", "unpenalized")
    class FailuresEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class VersionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class TimingsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ChosenMetricsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class OperatorTally(_message.Message):
        __slots__ = ("name", "proposed", "succeeded")
        NAME_FIELD_NUMBER: _ClassVar[int]
        PROPOSED_FIELD_NUMBER: _ClassVar[int]
        SUCCEEDED_FIELD_NUMBER: _ClassVar[int]
        name: str
        proposed: int
        succeeded: int
        def __init__(self, name: _Optional[str] = ..., proposed: _Optional[int] = ..., succeeded: _Optional[int] = ...) -> None: ...
    FRONT_FIELD_NUMBER: _ClassVar[int]
    CHOSEN_ROW_FIELD_NUMBER: _ClassVar[int]
    TABLES_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_ID_FIELD_NUMBER: _ClassVar[int]
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    STOPPED_BY_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    OPERATORS_FIELD_NUMBER: _ClassVar[int]
    VERSIONS_FIELD_NUMBER: _ClassVar[int]
    TIMINGS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    CHOSEN_METRICS_FIELD_NUMBER: _ClassVar[int]
    EARLIER_EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    SCORED_FIELD_NUMBER: _ClassVar[int]
    UNPENALIZED_FIELD_NUMBER: _ClassVar[int]
    front: _problem_pb2.Table
    chosen_row: int
    tables: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Table]
    notices: _containers.RepeatedScalarFieldContainer[str]
    variables: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Variable]
    metrics: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Metric]
    study: _struct_pb2.Struct
    problem_id: str
    algorithm: str
    stopped_by: str
    evaluations: int
    failures: _containers.ScalarMap[str, int]
    gap: float
    operators: _containers.RepeatedCompositeFieldContainer[Result.OperatorTally]
    versions: _containers.ScalarMap[str, str]
    timings: _containers.ScalarMap[str, float]
    summary: str
    chosen_metrics: _containers.ScalarMap[str, float]
    earlier_evaluations: int
    scored: _problem_pb2.Table
    unpenalized: bool
    def __init__(self, front: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ..., chosen_row: _Optional[int] = ..., tables: _Optional[_Iterable[_Union[_problem_pb2.Table, _Mapping]]] = ..., notices: _Optional[_Iterable[str]] = ..., variables: _Optional[_Iterable[_Union[_problem_pb2.Variable, _Mapping]]] = ..., metrics: _Optional[_Iterable[_Union[_problem_pb2.Metric, _Mapping]]] = ..., study: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., problem_id: _Optional[str] = ..., algorithm: _Optional[str] = ..., stopped_by: _Optional[str] = ..., evaluations: _Optional[int] = ..., failures: _Optional[_Mapping[str, int]] = ..., gap: _Optional[float] = ..., operators: _Optional[_Iterable[_Union[Result.OperatorTally, _Mapping]]] = ..., versions: _Optional[_Mapping[str, str]] = ..., timings: _Optional[_Mapping[str, float]] = ..., summary: _Optional[str] = ..., chosen_metrics: _Optional[_Mapping[str, float]] = ..., earlier_evaluations: _Optional[int] = ..., scored: _Optional[_Union[_problem_pb2.Table, _Mapping]] = ..., unpenalized: _Optional[bool] = ...) -> None: ...

class ListPluginsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListPluginsResponse(_message.Message):
    __slots__ = ("algorithms", "operators", "rules", "errors", "takes_start")
    ALGORITHMS_FIELD_NUMBER: _ClassVar[int]
    OPERATORS_FIELD_NUMBER: _ClassVar[int]
    RULES_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    TAKES_START_FIELD_NUMBER: _ClassVar[int]
    algorithms: _containers.RepeatedCompositeFieldContainer[_plugin_pb2.Plugin]
    operators: _containers.RepeatedCompositeFieldContainer[_plugin_pb2.Plugin]
    rules: _containers.RepeatedCompositeFieldContainer[_plugin_pb2.Plugin]
    errors: _containers.RepeatedCompositeFieldContainer[_plugin_pb2.PluginError]
    takes_start: bool
    def __init__(self, algorithms: _Optional[_Iterable[_Union[_plugin_pb2.Plugin, _Mapping]]] = ..., operators: _Optional[_Iterable[_Union[_plugin_pb2.Plugin, _Mapping]]] = ..., rules: _Optional[_Iterable[_Union[_plugin_pb2.Plugin, _Mapping]]] = ..., errors: _Optional[_Iterable[_Union[_plugin_pb2.PluginError, _Mapping]]] = ..., takes_start: _Optional[bool] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("study", "seconds", "without_front", "with_multiples")
    STUDY_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_FRONT_FIELD_NUMBER: _ClassVar[int]
    WITH_MULTIPLES_FIELD_NUMBER: _ClassVar[int]
    study: Study
    seconds: float
    without_front: bool
    with_multiples: bool
    def __init__(self, study: _Optional[_Union[Study, _Mapping]] = ..., seconds: _Optional[float] = ..., without_front: _Optional[bool] = ..., with_multiples: _Optional[bool] = ...) -> None: ...

class StartRunRequest(_message.Message):
    __slots__ = ("study", "request_id", "validate_only")
    STUDY_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    study: Study
    request_id: str
    validate_only: bool
    def __init__(self, study: _Optional[_Union[Study, _Mapping]] = ..., request_id: _Optional[str] = ..., validate_only: _Optional[bool] = ...) -> None: ...

class GetRunRequest(_message.Message):
    __slots__ = ("run_id", "without_result", "without_front", "with_multiples")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_RESULT_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_FRONT_FIELD_NUMBER: _ClassVar[int]
    WITH_MULTIPLES_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    without_result: bool
    without_front: bool
    with_multiples: bool
    def __init__(self, run_id: _Optional[str] = ..., without_result: _Optional[bool] = ..., without_front: _Optional[bool] = ..., with_multiples: _Optional[bool] = ...) -> None: ...

class WatchRunRequest(_message.Message):
    __slots__ = ("run_id", "without_front", "with_multiples")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_FRONT_FIELD_NUMBER: _ClassVar[int]
    WITH_MULTIPLES_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    without_front: bool
    with_multiples: bool
    def __init__(self, run_id: _Optional[str] = ..., without_front: _Optional[bool] = ..., with_multiples: _Optional[bool] = ...) -> None: ...

class CancelRunRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class ListRunsRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "states")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    states: _containers.RepeatedScalarFieldContainer[Run.State]
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., states: _Optional[_Iterable[_Union[Run.State, str]]] = ...) -> None: ...

class ListRunsResponse(_message.Message):
    __slots__ = ("runs", "next_page_token")
    RUNS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    runs: _containers.RepeatedCompositeFieldContainer[Run]
    next_page_token: str
    def __init__(self, runs: _Optional[_Iterable[_Union[Run, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteRunRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class DeleteRunResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
