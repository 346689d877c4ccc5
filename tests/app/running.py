"""An app that a test starts, on a free port and with a temporary folder of its own."""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import parse_qs, urlencode, urlsplit


class App:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.address = process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, [self.token] = parts.port, parse_qs(parts.query)["token"]

    def request(self, path, body=None, headers=None, **query):
        query = {key: each for key, each in {"token": self.token, **query}.items() if each}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        method = "GET" if body is None else "POST"
        connection.request(method, f"{path}?{urlencode(query)}", body, headers or {})
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def post(self, path, **values):
        return json.loads(self.request(path, json.dumps(values)).body)

    def do(self, action, **values):
        """The state once the work has ended, or the refusal."""
        state = self.post(f"/do/{action}", **values)
        return self.settled() if state.get("progress") else state

    def settled(self):
        def ended():
            state = json.loads(self.request("/state").body)
            return None if state["progress"] else state

        return eventually(ended)

    def add(self, files):
        for name, text in files.items():
            self.request("/upload", text if isinstance(text, bytes) else text.encode(), name=name)
        return self.do("read", added=list(files))

    def clear(self):
        for file in self.settled()["files"][::-1]:
            self.post("/do/remove", name=file["name"])


def eventually(test):
    deadline = time.monotonic() + 90
    while not (found := test()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def started(folder, *arguments):
    command = [sys.executable, "-m", "allstable", "app", "--no-browser", *map(str, arguments)]
    environment = os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield App(process, folder)
        finally:
            process.terminate()
