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

    def do(self, action, **values):
        """The state once the work has ended, or the refusal."""
        state = json.loads(self.request(f"/do/{action}", json.dumps(values)).body)
        return self.settled() if state.get("progress") else state

    def settled(self):
        def ended():
            state = json.loads(self.request("/view/state").body)
            return None if state["progress"] else state

        return eventually(ended)

    def add(self, files):
        for name, text in files.items():
            self.request("/upload", text.encode(), name=name)
        return self.do("read")

    def clear(self):
        for file in json.loads(self.request("/view/state").body)["files"]:
            self.do("remove", name=file["name"])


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
