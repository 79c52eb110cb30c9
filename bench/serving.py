"""jss serve as a child process, and requests to it."""

import http.client
import json
import re
import ssl
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

PROGRAM = Path(__file__).parents[1] / "build/jss"


@dataclass
class Site:
    process: subprocess.Popen[str]
    port: int
    token: str
    tls: ssl.SSLContext | None = None
    headers: dict[str, str] = field(default_factory=dict)

    def address(self, **parameters: object) -> str:
        return f"http://127.0.0.1:{self.port}/?{urlencode({'token': self.token, **parameters})}"

    def send(
        self, path: str, body: bytes | None = b"{}", headers: dict[str, str] | None = None
    ) -> tuple[http.client.HTTPResponse, bytes]:
        """Without a body it is a GET. A header that is empty is left out."""
        connection = (
            http.client.HTTPSConnection("localhost", self.port, timeout=60, context=self.tls)
            if self.tls
            else http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        )
        wanted = {"X-Token": self.token, **self.headers, **(headers or {})}
        try:
            method = "GET" if body is None else "POST"
            connection.request(method, path, body, {k: v for k, v in wanted.items() if v})
            response = connection.getresponse()
            return response, response.read()
        finally:
            connection.close()

    def call(self, path: str, **given: object) -> tuple[int, Any]:
        """The status, and the result or the error's message."""
        response, body = self.send(f"/{path}", json.dumps(given).encode())
        answer = json.loads(body)
        return response.status, answer["result" if response.status == 200 else "message"]


@contextmanager
def serving(*flags: str, program: Path = PROGRAM) -> Iterator[Site]:
    command = [str(program), "serve", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            line = process.stdout.readline()
            found = re.search(r"port (\d+)\)|:(\d+)/\?token=(\w+)", line)
            assert found, line
            yield Site(process, int(found[1] or found[2]), found[3] or "")
            assert process.poll() is None, "jss serve has ended by itself"
        finally:
            process.terminate()
