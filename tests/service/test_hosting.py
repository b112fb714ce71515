"""Who may use a server, and what its operator sees."""

import base64
import json
import re

import pytest

from clients import (BROWSER, ENDLESS, LONG_SWEEP, NDJSON, answer_of, begin, connect, open_answer,
                     refusal, wait_for_load)
from harness import Server, command_line
from programs import c_problem, c_solver, error_code, wait_for

HIRES = {"problem": "hires", "plot": "none"}
LINK = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document"}


def log_lines(server, count):
    """A line is written after its answer has gone out."""
    wait_for(lambda: server.log_path.read_text().count("\n") >= count)
    return server.log_path.read_text().splitlines()


@pytest.mark.parametrize("headers", [
    {"Host": "rebound.example"}, {"Host": "127.0.0.1.example:80"}, {"Origin": "null"},
    {"Origin": "http://other.example"}, {"Origin": "http://127.0.0.1:1"},
    {"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"},
    {**LINK, "Sec-Fetch-Dest": "iframe"},
], ids=str)
def test_other_sites_can_neither_start_runs_nor_read(server, headers):
    refusal(server.post("/run", HIRES, headers), 403, "forbidden")
    refusal(server.get("/problems", headers), 403, "forbidden")


def test_own_pages_and_links_from_elsewhere_are_served(server):
    own = {"Origin": server.url, "Sec-Fetch-Site": "same-origin"}
    for headers in own, {"Host": "localhost:9000"}, {"Host": "[::1]:9000"}:
        assert server.post("/run", HIRES, headers).status == 200
    assert server.get("/", LINK).status == 200
    refusal(server.post("/run", HIRES, LINK), 403, "forbidden")


@pytest.mark.parametrize("path", ["/", "/problems/hires", "/nowhere", "/static/icon.svg"])
def test_every_answer_has_a_strict_policy(server, path):
    headers = server.get(path, BROWSER).headers
    policy = dict(rule.split(maxsplit=1) for rule in headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    del policy["style-src-attr"]  # style attributes can load nothing under the other rules
    assert set(policy.values()) == {"'none'", "'self'"}
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "Access-Control-Allow-Origin" not in headers


def test_a_token_restricts_all_but_the_health_check(tmp_path):
    (tmp_path / "token").write_text("open: sesame\r\n")
    with Server(tmp_path, "--token-file", tmp_path / "token") as server:
        for wrong in "", "Bearer open", "Bearer ", "Basic", "Basic ####", "open: sesame":
            reply = server.post("/run", HIRES, {"Authorization": wrong})
            refusal(reply, 401, "unauthorized", "Bearer")
        assert reply.headers["WWW-Authenticate"].startswith("Basic ")
        assert server.get("/metrics").status == server.get("/", BROWSER).status == 401
        assert server.get("/healthz").json == {"status": "ok"}
        for right in "Bearer open: sesame", "Basic " + base64.b64encode(b"a:open: sesame").decode():
            assert server.post("/run", HIRES, {"Authorization": right}).status == 200
    assert "sesame" not in server.log_path.read_text()


def test_no_uploads(tmp_path):
    with Server(tmp_path) as server:
        stored = server.post("/uploads", {"source": c_problem()}).json["id"]
    with Server(tmp_path, "--no-uploads") as server:
        for path, fields in [
            *((path, {"source": c_problem()}) for path in "/run /sweep /describe /uploads".split()),
            ("/run", {"problem": stored}), ("/run", {**HIRES, "solver_source": c_solver()}),
            ("/scorecard", {"solver_source": c_solver()}),
        ]:
            refusal(server.post(path, fields), 403, "forbidden", "no uploads")
        assert server.run(**HIRES)["status"] == "ok" and not server.get("/healthz").json["uploads"]


def test_behind_a_proxy(tmp_path):
    flags = "--allowed-hosts", "ivp.example", "--trusted-proxies", "127.0.0.2"
    headers = {"Host": "ivp.example", "Origin": "https://ivp.example",
               "X-Forwarded-For": "192.0.2.1, 2001:db8::7"}
    with Server(tmp_path, *flags) as server:
        for count, source in enumerate(["127.0.0.2", "127.0.0.1"], 1):
            assert answer_of(begin(server, "/run", HIRES, headers, source)).status == 200
            lines = log_lines(server, count)
    assert [line.split()[1] for line in lines] == ["2001:db8::7", "127.0.0.1"]


def test_the_log_and_the_metrics_count_each_request_once(tmp_path):
    with Server(tmp_path) as server:
        server.run(**HIRES, max_steps=5)
        log_lines(server, 1)
        client = connect(server)
        client.sendall(b"GET /a%0Ab\x1b[0m\xff?secret HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert answer_of(client).status == 404
        run, missing = log_lines(server, 2)
        metrics = server.get("/metrics").text
    assert re.fullmatch(r"\d{4}-\S+Z 127.0.0.1 POST /run 200 \d+B [\d.]+ms problem=hires "
                        r"solver=auto error=max_steps", run)
    assert r" GET /a%0Ab\x1b[0m\xff 404 " in missing
    samples = dict(line.rsplit(" ", 1) for line in metrics.splitlines() if line[0] != "#")
    assert all(re.fullmatch(r'ivplab_\w+(\{(\w+="[^"]*",?)+\})?', name) for name in samples)
    assert samples['ivplab_requests_total{route="/run",status="200"}'] == "1"
    assert samples['ivplab_requests_total{route="none",status="404"}'] == "1"
    assert samples['ivplab_runs_total{status="failed",code="max_steps"}'] == "1"
    assert samples['ivplab_request_duration_seconds_bucket{le="+Inf"}'] == "2"


def test_sigterm_finishes_running_jobs_and_ends_sweeps(tmp_path):
    with Server(tmp_path, "--workers", "2", "--cpu-seconds", "1") as server:
        with connect(server), begin(server, "/sweep", LONG_SWEEP, NDJSON) as sweeping:
            response = open_answer(sweeping)
            running = begin(server, "/run", ENDLESS)
            wait_for_load(server, busy=2)
            server.process.terminate()
            assert error_code(answer_of(running).json) == "time_limit"
            runs = [json.loads(line) for line in response]
            *made, last = runs
            assert len(runs) < 900 and all(run["status"] == "ok" for run in made)
            assert last["cut_off"] and "shutting down" in last["error"]["message"]
            assert server.process.wait(30) == 0


def test_a_server_that_cannot_start_says_why(server, tmp_path):
    (tmp_path / "empty").write_text("\n")
    for flags, words in [
        (["--port", server.port], "already in use"), (["--bind", "here"], "not an IP address"),
        (["--token-file", tmp_path / "empty"], "one line"),
        (["--token-file", tmp_path / "missing"], "missing"),
        (["--data-dir", tmp_path / "empty/data"], "empty/data"),
        (["--trusted-proxies", "proxy"], "not an IP address"),
        (["--workers", "0"], "from 1"), (["--disable-layers", "seccomp"], "landlock"),
    ]:
        process = command_line("serve", "--port", 0, "--data-dir", tmp_path / "data", *flags)
        assert (process.returncode, process.stdout) == (2, "") and words in process.stderr, flags
