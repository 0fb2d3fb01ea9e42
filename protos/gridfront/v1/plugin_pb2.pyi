from gridfront.v1 import problem_pb2 as _problem_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Plugin(_message.Message):
    __slots__ = ("name", "description", "json_schema", "package", "version", "metrics", "on_request")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    JSON_SCHEMA_FIELD_NUMBER: _ClassVar[int]
    PACKAGE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    ON_REQUEST_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    json_schema: str
    package: str
    version: str
    metrics: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Metric]
    on_request: bool
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., json_schema: _Optional[str] = ..., package: _Optional[str] = ..., version: _Optional[str] = ..., metrics: _Optional[_Iterable[_Union[_problem_pb2.Metric, _Mapping]]] = ..., on_request: _Optional[bool] = ...) -> None: ...

class PluginError(_message.Message):
    __slots__ = ("plugin", "package", "message")
    PLUGIN_FIELD_NUMBER: _ClassVar[int]
    PACKAGE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    plugin: str
    package: str
    message: str
    def __init__(self, plugin: _Optional[str] = ..., package: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...
