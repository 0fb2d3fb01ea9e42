"""One secured server, from its first call to its shutdown."""

import ssl

import pytest
import trustme

from tests import toys
from tests.gateway.calling import Caller, answer_on
from tests.processes import metric, until

TOKEN, OLD_TOKEN = "front-door-secret", "retiring-secret"


def test_it_needs_a_certificate_and_a_token_and_answers_to_its_end(servers, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        pem := tmp_path / "pem"
    )
    (tokens := tmp_path / "tokens").write_text(f"{TOKEN}\n{OLD_TOKEN}\n", "utf-8")
    flags = ["--tls-cert", pem, "--tls-key", pem, "--tls-client-ca", ca, "--token-file", tokens]
    served = servers.start(
        "--http", "127.0.0.1:0", *flags, "--drain-seconds", 1, "--log-level", "debug"
    )

    def caller(token, issuer=authority):
        tls = ssl.create_default_context(cafile=ca)
        if issuer:
            issuer.issue_cert("site").configure_cert(tls)
        return Caller(served.url, tls, token)

    for stranger in (Caller(served.url), caller(TOKEN, None), caller(TOKEN, trustme.CA())):
        with pytest.raises((ssl.SSLError, ConnectionError)):
            stranger.get("/health")
    paths = caller(OLD_TOKEN).get("/openapi.json", {"Host": "site.example"}).body["paths"]
    for unknown in (caller(""), caller(TOKEN[:-1]), caller("\xe9")):
        for path, method in ((own, method) for own in paths for method in paths[own]):
            status = unknown.call(method.upper(), path.format(run_id="any")).status
            assert status == (200 if path == "/health" else 401)

    known, endless = caller(TOKEN), toys.endless().to_dict()
    with known.sending("POST", "/v1/solve", endless) as connection:
        until(lambda: metric(served.metrics, "gridfront_designs_total"))
        assert known.post("/v1/runs", endless).status == 202  # which holds the server for a second
        served.process.terminate()
        until(lambda: known.get("/health").status == 503)
        run = answer_on(connection).body
    assert (run["state"], "parts" in run["tables"]) == ("cancelled", True)
    assert served.process.wait(60) == 0
    log = served.log.read_text("utf-8")
    assert ("secret" in log, "Traceback" in log) == (False, False)
