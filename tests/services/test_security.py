import contextlib

import grpc
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from gridfront.client import Client, Credentials, InputError, ServiceError, compare
from gridfront.wire.services import EVALUATOR, OPTIMIZER
from tests import toys
from tests.processes import gridfront

TOKEN, OLD_TOKEN, INNER_TOKEN = "front-door-secret", "retiring-secret", "second-hop-secret"
DIRECT = [("grpc.enable_http_proxy", 0)]
METHODS = [f"/{s.full_name}/{m.name}" for s in (EVALUATOR, OPTIMIZER) for m in s.methods]
METHODS.append("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secrets")
    for prefix in ("", "other-"):
        authority = trustme.CA()
        authority.cert_pem.write_to_path(folder / f"{prefix}ca")
        identity = authority.issue_cert("127.0.0.1")
        identity.cert_chain_pems[0].write_to_path(folder / f"{prefix}cert")
        identity.private_key_pem.write_to_path(folder / f"{prefix}key")
    (folder / "tokens").write_text(f"\ufeff{TOKEN}\r\n{OLD_TOKEN}\r\n", "utf-8")
    return folder


@pytest.fixture(scope="module")
def secured(servers, files):
    """An evaluator that wants a certificate and a token, behind an optimizer that wants a token."""
    tls = ["--tls-cert", files / "cert", "--tls-key", files / "key", "--log-level", "debug"]
    flags = ["evaluator", *tls, "--tls-client-ca", files / "ca"]
    evaluator = servers.start(*flags, environment={"GRIDFRONT_TOKEN": INNER_TOKEN})
    hop = {
        f"GRIDFRONT_EVALUATOR_{name.upper()}": str(files / name) for name in ("ca", "cert", "key")
    }
    hop |= {"GRIDFRONT_EVALUATOR": evaluator.address, "GRIDFRONT_EVALUATOR_TOKEN": INNER_TOKEN}
    return evaluator, servers.start(
        "optimizer", *tls, "--token-file", files / "tokens", environment=hop
    )


def channel(served, files, identity=None):
    pair = [
        (files / f"{identity}{n}").read_bytes() for n in ("key", "cert") if identity is not None
    ]
    tls = grpc.ssl_channel_credentials((files / "ca").read_bytes(), *pair)
    return grpc.secure_channel(served.address, tls, DIRECT)


def codes(opened, token):
    found = set()
    for method in METHODS:
        try:
            headers = [("authorization", token)] if token else []
            next(opened.unary_stream(method)(b"", metadata=headers, timeout=30))
            found.add("OK")
        except grpc.RpcError as error:
            found.add(error.code().name)
    return found


def is_serving(opened):
    answer = health_pb2_grpc.HealthStub(opened).Check(health_pb2.HealthCheckRequest(), timeout=30)
    return answer.status == answer.SERVING


@pytest.mark.parametrize("token", [None, "Bearer wrong", "Bearer ", TOKEN, f"Bearer {INNER_TOKEN}"])
def test_a_bad_token_is_refused_on_every_call_but_health(secured, files, token):
    with channel(secured[1], files) as opened:
        assert codes(opened, token) == {"UNAUTHENTICATED"}
        assert is_serving(opened)


@pytest.mark.parametrize("identity", [None, "other-"])
def test_a_bad_certificate_is_refused_on_every_call(secured, files, identity):
    with channel(secured[0], files, identity) as opened:
        assert codes(opened, f"Bearer {INNER_TOKEN}") == {"UNAVAILABLE"}


def test_the_health_port_answers_health_alone(secured):
    with grpc.insecure_channel(secured[0].health, DIRECT) as opened:
        assert (is_serving(opened), codes(opened, None)) == (True, {"UNIMPLEMENTED"})


def test_a_run_crosses_both_hops_and_no_secret_comes_out(secured, files, here, monkeypatch):
    credentials = Credentials(ca=files / "ca", token=OLD_TOKEN)
    with Client(secured[1].address, credentials=credentials) as client:
        result = client.run(toys.study())
        with contextlib.suppress(ServiceError):
            client.wait("nothing")
    assert len(result.front) == 11
    monkeypatch.setenv("GRIDFRONT_SERVER_CA", str(files / "ca"))
    refused = gridfront("runs", "list", "--server", secured[1].address)
    assert "refused the call: the bearer token is missing" in refused.stderr
    monkeypatch.setenv("GRIDFRONT_TOKEN_FILE", str(files / "tokens"))
    assert "done" in gridfront("runs", "list", "--server", secured[1].address).stdout
    texts = [
        repr(credentials),
        repr(vars(result)),
        *(served.log.read_text("utf-8") for served in secured),
    ]
    assert "was refused" in texts[-1]
    assert not any("-secret" in text or "PRIVATE KEY" in text for text in texts)


def test_a_server_with_another_authority_is_not_trusted(secured, files):
    credentials = Credentials(ca=files / "other-ca", token=TOKEN)
    with (
        Client(secured[1].address, credentials=credentials) as client,
        pytest.raises(ServiceError, match="agree on TLS"),
    ):
        client.plugins()


def test_reflection_lists_the_services(server):
    with grpc.insecure_channel(server, DIRECT) as opened:
        database = ProtoReflectionDescriptorDatabase(opened)
        assert {EVALUATOR.full_name, OPTIMIZER.full_name} < set(database.get_services())
        assert database.FindFileContainingSymbol(OPTIMIZER.full_name).service[0].name == "Optimizer"


@pytest.fixture
def no_sockets(monkeypatch):
    """So that a guard that fails to refuse can reach nothing."""
    for name in ("Server", "Replicas"):
        monkeypatch.setattr(f"gridfront.cli.serving.{name}", None)
    monkeypatch.setattr("gridfront.wire.sockets.connection.Connection", None)
    monkeypatch.setattr("distributed.Client", None)


@pytest.mark.parametrize(
    "flags",
    [
        "--listen 0.0.0.0:0",
        "--listen 0.0.0.0:0 --token-file tokens",
        "--listen 0.0.0.0:0 --tls-cert cert --tls-key key",
        "--metrics-listen 0.0.0.0:0",
        "optimizer --evaluator far.invalid:1 --evaluator-ca ca",
    ],
)
def test_other_addresses_need_encryption_and_a_proof(no_sockets, files, monkeypatch, flags):
    monkeypatch.chdir(files)
    done = gridfront("serve", *flags.split())
    assert (done.returncode, "which is not loopback" in done.stderr) == (2, True)


def test_so_do_a_clients(no_sockets, client):
    with pytest.raises(InputError, match="not loopback, so it needs a token"):
        Client("far.invalid:1")
    with pytest.raises(InputError, match="not loopback, so it needs tls://"):
        compare(client, toys.study(), ["random"], dask="far.invalid:1")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--tls-cert cert", "go together"),
        ("--tls-cert cert --tls-key other-key", "are not a PEM certificate and its own key"),
        ("--tls-cert cert --tls-key key --tls-client-ca tokens", "holds no PEM certificate"),
        ("--token-file nothing", "cannot be read"),
        ("--token-file key", "must be one word"),
    ],
)
def test_files_that_will_not_do(no_sockets, files, monkeypatch, flags, words):
    monkeypatch.chdir(files)
    done = gridfront("serve", *flags.split())
    assert (done.returncode, words in done.stderr) == (2, True)
