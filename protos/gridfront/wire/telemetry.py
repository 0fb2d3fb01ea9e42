"""A service's logs and its Prometheus metrics."""

import datetime as dt
import json
import logging

import prometheus_client as prometheus

from gridfront.wire import calls
from gridfront.wire.addresses import Address
from gridfront.wire.errors import ServiceError

log = logging.getLogger("gridfront")

# Our own, so that a program that embeds the services keeps its metrics to itself.
_REGISTRY = prometheus.CollectorRegistry()
_SECONDS = (0.001, 0.005, 0.025, 0.05, 0.1, 0.15, 0.25, 0.5, 1, 2.5, 10, 60)

CALLS = prometheus.Counter("gridfront_calls", "Calls", ["method", "code"], registry=_REGISTRY)
CALL_SECONDS = prometheus.Histogram(
    "gridfront_call_seconds",
    "How long calls took",
    ["method"],
    buckets=_SECONDS,
    registry=_REGISTRY,
)
DESIGNS = prometheus.Counter("gridfront_designs", "Designs scored", ["model"], registry=_REGISTRY)
PROBLEMS = prometheus.Gauge("gridfront_cached_problems", "Problems held", registry=_REGISTRY)
RUNS = prometheus.Gauge("gridfront_runs", "Runs that have not ended", ["state"], registry=_REGISTRY)
ENDED = prometheus.Counter("gridfront_ended_runs", "Runs that ended", ["state"], registry=_REGISTRY)
REPLICAS = prometheus.Gauge("gridfront_healthy_evaluators", "Evaluators in use", registry=_REGISTRY)
STORE_ERRORS = prometheus.Counter(
    "gridfront_store_errors", "Failed uses of the store", registry=_REGISTRY
)


def serve_metrics(address: Address) -> Address:
    prometheus.ProcessCollector(registry=_REGISTRY)
    try:
        server, _ = prometheus.start_http_server(address.port, address.host.strip("[]"), _REGISTRY)
    except OSError as error:
        raise ServiceError(f"cannot listen on {address}: {error.strerror}") from None
    return Address(address.host, server.server_port)


def start_logging(level: str, as_json: bool) -> None:
    """To standard error, one line a record whatever it holds."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(as_json))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    log.setLevel(level.upper())


class _Lines(logging.Formatter):
    """Further fields come from a record's ``extra={"fields": ...}``."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        moment = dt.datetime.fromtimestamp(record.created, dt.UTC).isoformat("T", "milliseconds")
        fields = {"message": record.getMessage()}
        if run_id := calls.current().run_id:
            fields["run_id"] = run_id
        fields |= getattr(record, "fields", {})
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        if self._as_json:
            return json.dumps({"time": moment, "level": record.levelname.lower(), **fields})
        pairs = (f"{name}={json.dumps(value)}" for name, value in fields.items())
        return " ".join([moment, record.levelname, *pairs])
