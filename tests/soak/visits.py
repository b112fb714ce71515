"""What the soak's clients do. Each visit makes a request and checks its answer. Most have an answer
of their own, so that one that reaches the wrong client is seen."""

import http.client
import json
import math
import socket
import struct
import time
from functools import cache

from clients import (BROWSER, ENDLESS, LONG_SWEEP, NDJSON, answer_of, begin, connect, post_form,
                     post_parts, refusal, rows_of)
from harness import ROOT, Reply, Server
from programs import c_problem, c_solver, error_code, fortran_problem

CLIENT_SECONDS = 5
SERVER_FLAGS = ["--workers", 4, "--cpu-seconds", 0.5, "--memory-mb", 256, "--cache-mb", 1,
                "--client-seconds", CLIENT_SECONDS, "--max-body-kb", 256]
VISITS = {}


class Visitor(Server):
    """A client of a running server, with an address of its own, that keeps its connection."""

    def __init__(self, server, number):
        self.port = server.port
        self.address = f"127.0.0.{1 + number % 250}"
        self.connection = http.client.HTTPConnection("127.0.0.1", self.port, 120, (self.address, 0))
        self.last_used = 0
        self.saved = []

    def request(self, method, path, body=None, headers=None):
        if time.monotonic() - self.last_used > CLIENT_SECONDS / 5:
            self.close()  # before the server does
        self.connection.request(method, path, body, headers or {})
        response = self.connection.getresponse()
        reply = Reply(response.status, response.headers, response.read())
        self.last_used = time.monotonic()
        return reply

    def close(self):
        self.connection.close()


def visit(weight):
    def register(function):
        VISITS[function] = weight
        return function
    return register


def assert_decayed(result, start):
    assert result["status"] == "ok", result.get("error")
    assert math.isclose(result["y"][0], start / math.e, rel_tol=1e-4), (start, result["y"])


def c_decay(start):
    return c_problem(init=f"y[0] = {start};", headers=["ivp.h"])


def fortran_decay(start):
    return fortran_problem(init=f"y(1) = {start}d0")


@cache
def text_of(path):
    return (ROOT / path).read_text()


# Sound requests.

FIRST_ANSWERS = {}


@visit(2400)
def builtin(client, chance):
    problem, solver, rtol = key = (chance.choice(["hires", "rober", "pollu", "chemakzo", "vdpolm"]),
                                   chance.choice(["auto", "radau5", "pside", "dassl", "bimd"]),
                                   chance.choice([1e-6, 1e-7, 1e-8]))
    result = client.run(problem=problem, solver=solver, rtol=rtol,
                        plot="none" if chance.random() < 0.9 else "1")
    assert result["status"] == "ok" and result["mescd"] > 2.5, (key, result.get("error"))
    assert (result["problem"]["name"], result["solver"], result["rtol"]) == key
    assert result["y"] == FIRST_ANSWERS.setdefault(key, result["y"]), key


@visit(1200)
def parameters(client, chance):
    rate = chance.uniform(0.1, 2)
    fields = {"source": text_of("uploads/examples/ode.c"), "params.k1": rate, "rtol": "1d-8",
              "t_out": "0.5; 2", "format": "csv"}
    for row in rows_of(post_form(client, "/run", fields).text) or [{}]:
        assert math.isclose(float(row["y1"]), math.exp(-rate * float(row["t"])), rel_tol=1e-5)


@visit(800)
def upload_in_c(client, chance):
    start = chance.randrange(1, 10**6)
    assert_decayed(client.run(source=c_decay(start), verify=chance.random() < 0.1), start)


@visit(400)
def upload_in_fortran(client, chance):
    start = chance.randrange(1, 10**6)
    text = fortran_decay(start).encode(chance.choice(["ascii", "utf-16"]))
    assert_decayed(post_parts(client, "/run", [("source", text, "decay.f")]).json, start)


@visit(30)
def upload_to_gcc(client, chance):
    start = chance.randrange(1, 10**6)
    source = chance.choice([c_decay, fortran_decay])(start)
    assert_decayed(client.run(source=source, compiler="gcc"), start)


@visit(100)
def own_solver(client, chance):
    start = chance.randrange(1, 10**6)
    assert_decayed(client.run(source=c_decay(start), solver_source=c_solver(), plot="none"), start)


@visit(100)
def save(client, chance):
    start = chance.randrange(1, 10**6)
    result = client.run(source=c_decay(start), save=True)
    assert_decayed(result, start)
    client.saved.append((result["id"], start))


@visit(300)
def permalink(client, chance):
    if client.saved:
        name, start = chance.choice(client.saved)
        assert_decayed(client.get(f"/runs/{name}").json, start)
    else:
        refusal(client.get("/runs/" + "0" * 32), 404, "not_found")


@visit(100)
def sweep(client, chance):
    rtols = [chance.uniform(1e-6, 1e-5), 1e-7]
    fields = {"problem": "hires", "solvers": "radau5,rodas", "rtols": rtols, "repeats": 1}
    runs = ([json.loads(line) for line in client.post("/sweep", fields, NDJSON).text.splitlines()]
            if chance.random() < 0.5 else client.post("/sweep", fields).json["runs"])
    assert sorted(run["rtol"] for run in runs if run["mescd"] > 3) == sorted(rtols * 2)


@visit(300)
def result_page(client, chance):
    title = f"<b>{chance.random()}"
    source = c_problem(prob=f'p->title = "{title}";', headers=["ivp.h"])
    page = post_form(client, "/run", {"source": source}, BROWSER).text
    assert title not in page and title[3:] in page and ">3.678" in page


@visit(2000)
def reading(client, chance):
    path, words = chance.choice([
        ("/", "</html>"), ("/problems/hires", "</html>"), ("/docs/api", "</html>"),
        ("/solvers", "radau5"), ("/problems?format=csv", "medakzo"), ("/healthz?format=json", "ok"),
        ("/metrics", "ivplab_workers 4"), ("/static/style.css", text_of("static/style.css")),
        ("/problems/rober/source", text_of("problems/builtin/rober.c"))])
    reply = client.get(path, BROWSER)
    assert reply.status == 200 and words in reply.text, path


# Bad requests and bad uploads.

@visit(1200)
def bad_fields(client, chance):
    word = f"x{chance.randrange(10**9)}"
    fields, status, code = chance.choice([
        ({"problem": word}, 404, "unknown_problem"),
        ({"problem": "hires", "solver": word}, 400, "unsupported_solver"),
        ({"problem": "hires", word: 1}, 400, "bad_request"),
        ({"problem": "hires", "rtol": word}, 400, "bad_request"),
        ({"problem": "medakzo", "params": {word: 1}}, 400, "bad_request")])
    refusal(client.post("/run", fields), status, code, word)


@visit(300)
def bad_body(client, chance):
    body, status, code = chance.choice([
        (b'{"problem": "hir', 400, "bad_request"), (b"[" * 500, 400, "bad_request"),
        (b"source=%25PDF-1.4%0A%FF%00", 422, "invalid_problem"), (b"x" * 300000, 413, "too_large")])
    refusal(client.request("POST", "/run", body), status, code)


@visit(30)
def compile_error(client, chance):
    word = f"x{chance.randrange(10**9)}"
    refusal(client.post("/run", {"source": c_problem(f"{word} = 1;")}), 422, "compile_error", word)


@visit(400)
def failing_upload(client, chance):
    statement, code = chance.choice([
        ("*(volatile int *)0 = 1;", "crashed"), ("abort();", "crashed"), ("exit(0);", "stopped"),
        ("f[0] = NAN;", "not_finite"),
        ("for (;;) ((char *)malloc(1 << 26))[0] = 1;", "memory_limit"),
        ('for (int i = 0; i < 9999; i++) puts("more than is kept"); abort();', "crashed")])
    result = client.run(source=c_problem(statement))
    assert result["status"] != "ok" and error_code(result) == code, (statement, result.get("error"))


@visit(10)
def looping_upload(client, chance):
    assert error_code(client.run(**ENDLESS)) == "time_limit"


# Bad clients.

def hang_up(connection, chance):
    if chance.random() < 0.5:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


def request_bytes(start):
    body = json.dumps({"source": c_decay(start), "plot": "none"})
    head = f"POST /run HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    return (head + body).encode()


@visit(200)
def hang_up_on_work(client, chance):
    path, fields, headers = chance.choice([
        ("/run", ENDLESS, {}), ("/sweep", LONG_SWEEP, NDJSON), ("/sweep", LONG_SWEEP, {}),
        ("/run", {"source": c_decay(chance.random()), "compiler": "gcc"}, {})])
    connection = begin(client, path, fields, headers, client.address)
    time.sleep(chance.uniform(0, 0.05))
    hang_up(connection, chance)


@visit(50)
def hang_up_on_answer(client, chance):
    connection = connect(client, client.address)
    connection.sendall(b"GET /static/vendor/katex.js HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert connection.recv(12, socket.MSG_WAITALL) == b"HTTP/1.1 200"
    hang_up(connection, chance)


@visit(200)
def half_sent(client, chance):
    whole = request_bytes(1)
    connection = connect(client, client.address)
    connection.sendall(chance.choice([whole[:chance.randrange(len(whole))], chance.randbytes(200)]))
    hang_up(connection, chance)


@visit(100)
def slow(client, chance):
    start = chance.randrange(1, 10**6)
    whole = request_bytes(start)
    connection = connect(client, client.address)
    for offset in range(0, len(whole), 50):
        connection.sendall(whole[offset:offset + 50])
        time.sleep(0.01)
    assert_decayed(answer_of(connection).json, start)


@visit(10)
def stalled(client, chance):
    whole = request_bytes(1)
    with connect(client, client.address) as connection:
        connection.sendall(whole[:chance.randrange(len(whole))])
        assert connection.recv(12, socket.MSG_WAITALL) in (b"", b"HTTP/1.1 408")
