"""Starts the real server on a free loopback port, and talks to it over a socket."""

import http.client
import json
import os
import select
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("IVPLAB_BUILD", ROOT / "build"))
IVPLAB = BUILD / "ivplab"


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)


class Server:
    """`ivplab serve` with its data and its log in a folder. Use it in a `with` block."""

    def __init__(self, folder, *flags, program=IVPLAB, **popen_options):
        self.data_dir = Path(folder) / "data"
        self.log_path = Path(folder) / "log"
        command = [program, "serve", "--port", "0", "--data-dir", self.data_dir, *flags]
        with open(self.log_path, "ab") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command], stdout=subprocess.PIPE, stderr=log, **popen_options
            )
        ready = select.select([self.process.stdout], [], [], 60)[0]
        line = self.process.stdout.readline().decode() if ready else ""
        if not line.startswith("listening on http://"):
            self.stop()
            raise RuntimeError("the server did not start: " + self.log_path.read_text())
        self.url = line.split()[-1]
        self.port = int(self.url.rsplit(":", 1)[1])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(30)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdout.close()

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=180)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, fields, headers=None):
        headers = {"Content-Type": "application/json", **(headers or {})}
        return self.request("POST", path, json.dumps(fields), headers)

    def run(self, **fields):
        """The JSON answer of POST /run."""
        return self.post("/run", fields).json


def command_line(*arguments, **options):
    """Runs ivplab with the arguments, and returns the finished process."""
    command = [str(word) for word in (IVPLAB, *arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=180, **options)
