"""The OpenAPI description, made from the routes, the answers' classes and the served models."""

import inspect
import json
import re
from importlib import metadata
from typing import Any

from pydantic.json_schema import models_json_schema

from gridfront.client.gateway import answers
from gridfront.client.gateway.routes import OPERATIONS, Operation
from gridfront.inputs.years import StudyTime
from gridfront.sdk.hosting.settings import RunSettings
from gridfront.v1 import evaluator_pb2, plugin_pb2
from gridfront.wire.services import Evaluator

Schema = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_SOURCES = (
    "The keys of a study file. A series that is a table is a `day`, a `profile`, a `sample` or "
    "`monthly` means, and never a `file`."
)
_WEATHER_SOURCE = {"type": "object", "anyOf": [{"required": ["sample"]}, {"required": ["monthly"]}]}
_REFUSALS = {
    "400": "Bad input. `faults` has each mistake with its place.",
    "401": "The bearer token is missing or wrong.",
    "403": "The server has no token, and the call looks like a web page's.",
    "default": "Any other refusal. After 429 and 503, try again.",
}
_OF_STUDIES = {
    "413": "The body is past a limit.",
    "415": "The body is not sent as application/json.",
    "429": "The server has its fill of calls or runs, or its disk is full.",
}


def describe(evaluator: Evaluator, has_tokens: bool) -> Schema:
    classes = (answers.Run, answers.Error, answers.Health, RunSettings, StudyTime)
    inputs: Any = [(own, "validation") for own in classes]
    schemas = models_json_schema(inputs, ref_template=_SCHEMAS + "{model}")[1]["$defs"]
    models = evaluator.ListModels(evaluator_pb2.ListModelsRequest()).models
    for model in models:
        schemas |= _parameters(model)
    schemas["Study"] = _study(schemas.pop("RunSettings"), [model.name for model in models])
    paths = _own_paths()
    for own in OPERATIONS:
        paths.setdefault(own.path, {})[own.method.lower()] = _operation(own)
    return {
        "openapi": "3.1.0",
        "info": {"title": "gridfront", "version": metadata.version("gridfront")},
        "paths": paths,
        "security": [{"token": []}] if has_tokens else [],
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _own_paths() -> Schema:
    health = {"200": _body("Health", "It serves."), "503": _body("Health", "It is shutting down.")}
    this = {"description": "This description.", "content": {"application/json": {"schema": {}}}}
    refused = {"default": _body("Error", _REFUSALS["default"])}
    return {
        "/health": {"get": {"operationId": "Health", "security": [], "responses": health}},
        "/openapi.json": {"get": {"operationId": "OpenAPI", "responses": {"200": this} | refused}},
    }


def _operation(operation: Operation) -> Schema:
    parameters = [
        {"name": name, "in": "query", "description": own.pop("description"), "schema": _given(own)}
        for name, own in operation.query.model_json_schema()["properties"].items()
    ]
    described: Schema = {
        "operationId": operation.name,
        "description": " ".join((inspect.getdoc(operation.answer) or "").split()),
        "parameters": parameters,
    }
    if operation.takes_study:
        described["requestBody"] = _body("Study", _SOURCES) | {"required": True}
        refusals = _OF_STUDIES | _REFUSALS
    else:
        parameters.append(
            {"name": "run_id", "in": "path", "required": True, "schema": {"type": "string"}}
        )
        refusals = {"404": "There is no such run."} | _REFUSALS
    answer = _body("Run", "The run. Its `state` says whether it has a result.")
    responses = {
        str(operation.status): {"description": "Done."} if operation.status == 204 else answer
    }
    responses |= {status: _body("Error", words) for status, words in refusals.items()}
    return described | {"responses": responses}


def _given(schema: Schema) -> Schema:
    """A query has no null."""
    return schema["anyOf"][0] if "anyOf" in schema else schema


def _body(schema: str, description: str) -> Schema:
    content = {"application/json": {"schema": {"$ref": _SCHEMAS + schema}}}
    return {"description": description, "content": content}


def _study(settings: Schema, models: list[str]) -> Schema:
    keys = {
        "model": {"type": "string", "enum": models},
        "time": {"$ref": f"{_SCHEMAS}StudyTime"},
        "parameters": {"type": "object", "description": "As the schema `MODEL.parameters` says."},
    }
    return settings | {
        "title": "Study",
        "description": _SOURCES,
        "properties": keys | settings["properties"],
        "required": ["model", *settings["required"]],
        "allOf": [
            {
                "if": {"properties": {"model": {"const": name}}},
                "then": {
                    "properties": {"parameters": {"$ref": f"{_SCHEMAS}{_key(name)}.parameters"}}
                },
            }
            for name in models
        ],
    }


def _parameters(model: plugin_pb2.Plugin) -> dict[str, Schema]:
    """Each model's classes go under its name, since two may have a class of one name."""
    prefix = _key(model.name)
    schema = json.loads(model.json_schema.replace('"#/$defs/', f'"{_SCHEMAS}{prefix}.') or "{}")
    parts = schema.pop("$defs", {}) | {"parameters": schema}
    for keys in (part.get("properties", {}) for part in parts.values()):
        if "weather" in keys:  # the model sees the columns that the gateway makes of a source
            keys["weather"] = {"anyOf": [keys["weather"], _WEATHER_SOURCE]}
    return {f"{prefix}.{name}": part for name, part in parts.items()}


def _key(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", name)
