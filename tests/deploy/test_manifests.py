"""With no container engine, the manifests' own commands run as processes. Only their addresses and
mounts are changed, to loopback and a scratch folder."""

import functools
import json
import re
import shutil
import ssl
import subprocess
import sys
from pathlib import Path

import grpc
import kubernetes_validate
import pytest
import yaml
from grpc_health.v1 import health_pb2, health_pb2_grpc

from gridfront.client import Client, Credentials
from tests import toys
from tests.gateway.calling import Caller
from tests.processes import ROOT, Servers, free_port, metric, until

DEPLOY, BIN = ROOT / "deploy", Path(sys.executable).parent
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text("utf-8"))
KUBERNETES = [
    document
    for path in sorted((DEPLOY / "kubernetes").iterdir())
    for document in yaml.safe_load_all(path.read_text("utf-8"))
]


class Stage:
    def __init__(self, servers, folder):
        self.servers, self.folder = servers, folder
        self.address = functools.cache(lambda owner, port: f"127.0.0.1:{free_port()}")
        subprocess.run(
            [DEPLOY / "make-secrets", folder / "secrets"], check=True, capture_output=True
        )

    def start(self, name, command, environment):
        def local(value):
            value = re.sub(r"^/run/secrets(/gridfront)?", str(self.folder / "secrets"), value)
            value = re.sub(r"^/data", str(self.folder), value).replace("0.0.0.0", name)
            return re.sub(r"([a-z-]+):(\d+)$", lambda m: self.address(m[1], int(m[2])), value)

        environment = {key: local(value) for key, value in environment.items()}
        command = [re.sub(r"\$\((\w+)\)", lambda m: environment[m[1]], word) for word in command]
        return self.servers.spawn([BIN / command[0], *command[1:]], environment)

    def client(self, address):
        secrets = self.folder / "secrets"
        credentials = Credentials(ca=secrets / "ca.crt", token_file=secrets / "token")
        return Client(address, credentials=credentials)

    def solves_over_https(self, name):
        secrets = self.folder / "secrets"
        caller = Caller(
            f"https://{self.address(name, 8443)}",
            ssl.create_default_context(cafile=secrets / "ca.crt"),
            (secrets / "token").read_text("utf-8").strip(),
        )
        return caller.post("/v1/solve", toys.study().to_dict()).body["state"] == "done"


@pytest.fixture
def stage(tmp_path):
    with Servers(tmp_path) as servers:
        yield Stage(servers, tmp_path)


def is_up(served):
    assert served.process.stdout.readline().startswith("Serving"), served.log.read_text("utf-8")


def test_the_manifests_fit_their_schemas():
    command = [BIN / "check-jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*command, DEPLOY / "compose.yaml"]).returncode == 0
    for document in KUBERNETES:
        kubernetes_validate.validate(document, "1.33", strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(KUBERNETES[-1] | {"spek": {}}, "1.33", strict=True)


def test_the_image_has_all_that_the_wheel_needs_and_no_root(tmp_path):
    lines = [
        line.split() for line in (DEPLOY / "Dockerfile").read_text("utf-8").splitlines() if line
    ]
    for _, *sources, target in (line for line in lines if line[0] == "COPY"):
        place = tmp_path / target.lstrip("/")
        for source in (ROOT / name for name in sources):
            if source.is_dir():
                shutil.copytree(source, place, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                place.mkdir(exist_ok=True)
                shutil.copy(source, place)
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    assert subprocess.run(build, cwd=tmp_path / "src", capture_output=True).returncode == 0
    assert [line[1] for line in lines if line[0] == "USER"] == ["10001"]


def test_compose_serves_the_node_client(stage):
    started = [
        stage.start(n, s["command"], s["environment"]) for n, s in COMPOSE["services"].items()
    ]
    for served in started:
        is_up(served)
    secrets = stage.folder / "secrets"
    keys = {"GRIDFRONT_SERVER_CA": secrets / "ca.crt", "GRIDFRONT_TOKEN_FILE": secrets / "token"}
    address = stage.address("optimizer", 50051)
    node = stage.servers.spawn(["node", ROOT / "examples/node/dispatch.js", address], keys)
    rows = [json.loads(line) for line in node.process.stdout]
    assert node.process.wait() == 0, node.log.read_text("utf-8")
    # The battery charges at 0.1, and gives 0.95 squared of that back at 0.5.
    assert rows[0] == {
        "start": "2026-06-01T14:00:00Z", "end": "2026-06-01T15:00:00Z", "grid_kw": 40,
        "diesel_kw": 0, "battery_kw": -20,
    }  # fmt: skip
    assert [rows[2][name] for name in ("grid_kw", "diesel_kw", "battery_kw")] == [21.95, 40, 18.05]
    assert stage.solves_over_https("optimizer")


def test_the_pods_work_together(stage):
    shared = next(document["data"] for document in KUBERNETES if document["kind"] == "ConfigMap")
    port = stage.address("gridfront-scheduler", int(shared["SCHEDULER_PORT"])).split(":")[1]
    pods = {}
    for document in (own for own in KUBERNETES if "template" in own.get("spec", ())):
        name, (container,) = (
            document["metadata"]["name"],
            document["spec"]["template"]["spec"]["containers"],
        )
        environment = shared | {"SCHEDULER_PORT": port} if "envFrom" in container else {}
        environment |= {item["name"]: item.get("value", "127.0.0.1") for item in container["env"]}
        pods[name] = container, stage.start(name, container["command"], environment)
    for name, (container, served) in pods.items():
        if "startupProbe" in container:
            is_up(served)
            probe = stage.address(name, container["readinessProbe"]["grpc"]["port"])
            with grpc.insecure_channel(probe, [("grpc.enable_http_proxy", 0)]) as channel:
                answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
            assert answer.status == answer.SERVING
    worker = pods["gridfront-worker"][1]
    until(lambda: "Registered to" in worker.log.read_text("utf-8"))
    with stage.client(stage.address("gridfront-optimizer", 50051)) as client:
        assert client.run(toys.slow(0.01).replace({"search.evaluations": 200})).evaluations == 200
    assert "gridfront received the problem" in worker.log.read_text("utf-8")
    assert metric(stage.address("gridfront-optimizer", 9090), "gridfront_ended_runs_total") == 1
    assert stage.solves_over_https("gridfront-optimizer")
