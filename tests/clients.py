"""The ways in which clients send requests: forms, raw sockets, and runs that never end."""

import csv
import http.client
import io
import json
import socket
from urllib.parse import urlencode

from harness import Reply
from programs import c_problem, wait_for

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
NDJSON = {"Accept": "application/x-ndjson"}
LONG_SWEEP = {"problem": "medakzo", "solver": "radau5", "rtols": [1e-6] * 900}
ENDLESS = {"source": c_problem("for (;;);")}


def post_form(server, path, fields, headers=None):
    headers = {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})}
    return server.request("POST", path, urlencode(fields, doseq=True), headers)


def post_parts(server, path, parts, headers=None):
    """Each part is (name, content) or, for a file, (name, content, file name)."""
    body = b""
    for name, content, *file_name in parts:
        disposition = f'form-data; name="{name}"' + "".join(f'; filename="{f}"' for f in file_name)
        body += f"--fence\r\nContent-Disposition: {disposition}\r\n\r\n".encode()
        body += (content if isinstance(content, bytes) else content.encode()) + b"\r\n"
    headers = {"Content-Type": "multipart/form-data; boundary=fence", **(headers or {})}
    return server.request("POST", path, body + b"--fence--\r\n", headers)


def connect(server, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", server.port), 60, (source, 0))


def begin(server, path, fields, headers=None, source="127.0.0.1"):
    """Sends a POST, and returns its socket without waiting for the answer."""
    body = json.dumps(fields)
    headers = {"Host": "localhost", "Content-Length": len(body), **(headers or {})}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    client = connect(server, source)
    client.sendall(f"POST {path} HTTP/1.1\r\n{lines}\r\n{body}".encode())
    return client


def open_answer(client):
    response = http.client.HTTPResponse(client)
    response.begin()
    return response


def answer_of(client):
    with client, open_answer(client) as response:
        return Reply(response.status, response.headers, response.read())


def wait_for_load(server, busy, queued=0):
    def reached():
        health = server.get("/healthz").json
        return (health.get("busy"), health.get("queued")) == (busy, queued)
    wait_for(reached)


def refusal(reply, status, code, words=""):
    """Asserts that the reply is this refusal, and returns its error."""
    assert (reply.status, reply.json["status"]) == (status, "error"), reply.text[:500]
    error = reply.json["error"]
    assert error["code"] == code and words in error["message"], error
    assert ("Retry-After" in reply.headers) == (status in (429, 503))
    return error


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def metric(server, name):
    lines = server.get("/metrics").text.splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith(f"ivplab_{name} "))
