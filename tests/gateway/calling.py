"""HTTP calls over a real socket, with the standard library."""

import contextlib
import http.client
import json
import ssl
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import urlsplit


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: Any

    @property
    def faults(self):
        assert self.status == 400, self.body
        return {fault["place"]: fault["message"] for fault in self.body["faults"]}


def answer_on(connection):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    response = connection.getresponse()
    body = json.loads(response.read() or "null", parse_constant=refuse)
    return Answer(response.status, response.headers, body)


@dataclass
class Caller:
    url: str
    tls: ssl.SSLContext | None = None
    token: str = ""

    def connect(self):
        where = urlsplit(self.url).netloc
        if self.tls:
            return http.client.HTTPSConnection(where, timeout=120, context=self.tls)
        return http.client.HTTPConnection(where, timeout=120)

    @contextlib.contextmanager
    def sending(self, method, path, body=None, headers=None):
        """The connection, with the request sent. A dict goes as JSON."""
        usual = {"Content-Type": "application/json"}
        usual |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        body = json.dumps(body) if isinstance(body, dict) else body
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, path, body, usual | (headers or {}))
            yield connection

    def call(self, *request):
        with self.sending(*request) as connection:
            return answer_on(connection)

    def get(self, path, headers=None):
        return self.call("GET", path, None, headers)

    def post(self, path, body=None, headers=None):
        return self.call("POST", path, body, headers)
