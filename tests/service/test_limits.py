"""Each limit is reached and refused clearly. Those of time, memory and printing: test_sandbox."""

import select
import time

import pytest

from clients import ENDLESS, answer_of, begin, connect, refusal, wait_for_load
from harness import Server
from programs import c_problem, error_code, wait_for

HIRES = {"problem": "hires", "plot": "none"}
SMALL = """--max-body-kb 64 --max-source-kb 2 --max-json-depth 3 --max-equations 50 --max-restarts 3
           --max-steps 500 --max-plot-points 40 --max-t-out 20 --max-t-out-values 100
           --max-sweep-runs 6""".split()
RESTARTS = "static double at[] = {.1, .2, .3, .4}; p->tdisc = at; p->ndisc = %d;"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("small"), *SMALL) as server:
        yield server
        assert server.run(**HIRES)["status"] == "ok"


def test_body_size(small):
    body = b'{"problem": "hires"}'.ljust(64 * 1024)
    assert small.request("POST", "/run", body).status == 200
    for too_large in body + b" ", body * 200, iter([body, body]):
        refusal(small.request("POST", "/run", too_large), 413, "too_large", "64 KiB")


def test_a_body_that_is_announced_too_large_is_not_waited_for(small):
    client = begin(small, "/run", {}, {"Content-Length": 10 ** 12})
    refusal(answer_of(client), 413, "too_large")


def test_source_size(small):
    assert small.run(source=c_problem().ljust(2048))["status"] == "ok"
    for field in "source", "solver_source":
        reply = small.post("/run", {**HIRES, field: c_problem().ljust(2049)})
        assert refusal(reply, 413, "too_large", "2 KiB")["field"] == field


def test_json_nesting_and_length(small):
    refusal(small.request("POST", "/run", "[" * 60000), 400, "bad_request", "more than 3 deep")
    refusal(small.post("/run", {**HIRES, "t_out": [0] * 9000}), 413, "too_large", "values")


def test_equations_and_restarts(small):
    assert small.run(problem="medakzo", params={"N": 25})["status"] == "ok"
    reply = small.post("/run", {"problem": "medakzo", "params": {"N": 26}})
    refusal(reply, 422, "invalid_problem", "1 to 50")
    assert "medakzo" not in small.get("/problems?format=csv").text
    assert small.run(source=c_problem(prob=RESTARTS % 3))["status"] == "ok"
    reply = small.post("/run", {"source": c_problem(prob=RESTARTS % 4)})
    refusal(reply, 422, "invalid_problem", "0 to 3")


def test_steps(small):
    result = small.run(**HIRES, hmax=0.1)
    assert error_code(result) == "max_steps" and result["stats"]["steps"] <= 501
    refusal(small.post("/run", {**HIRES, "max_steps": 501}), 400, "bad_request", "1 to 500")


def test_plot_points_and_t_out(small):
    assert 10 < len(small.run(problem="vdpol", rtol=1e-4)["plot"]["t"]) <= 40
    refusal(small.post("/run", {**HIRES, "plot_points": 41}), 400, "bad_request", "1 to 40")
    assert len(small.run(**HIRES, t_out=list(range(12)))["output"]["y"]) == 12
    refusal(small.post("/run", {**HIRES, "t_out": [1] * 13}), 400, "bad_request", "most 12 times")
    for times in [1] * 21, "1," * 21, "1," * 20000:
        refusal(small.post("/run", {**HIRES, "t_out": times}), 400, "bad_request", "is 20")


def test_runs_of_a_series(small):
    refusal(small.post("/sweep", {"problem": "hires"}), 400, "bad_request", "limit here is 6")
    refusal(small.post("/scorecard", {"solver": "vode"}), 400, "bad_request", "limit here is 6")


def test_a_full_queue_refuses_and_a_long_run_blocks_nothing_else(tmp_path):
    with Server(tmp_path, "--workers", "1", "--max-queued", "1") as server:
        with begin(server, "/run", ENDLESS):
            wait_for_load(server, busy=1)
            waiting = begin(server, "/run", HIRES)
            wait_for_load(server, busy=1, queued=1)
            refusal(server.post("/run", HIRES), 429, "busy", "queue")
            assert server.get("/problems").status == 200
        assert answer_of(waiting).json["status"] == "ok"


@pytest.mark.parametrize("flags, greedy, modest", [
    ([], {}, {"source": "127.0.0.2"}),
    ([], {"headers": {"User-Agent": "a script"}}, {"headers": {"User-Agent": "a browser"}}),
    ([], {"headers": {"Cookie": "ivplab_turn=1"}}, {"headers": {"Cookie": "ivplab_turn=2"}}),
    (["--trusted-proxies", "127.0.0.1"], {"headers": {"X-Forwarded-For": "192.0.2.9, 192.0.2.1"}},
     {"headers": {"X-Forwarded-For": "192.0.2.9, 192.0.2.2"}}),
], ids=["two addresses", "one address", "like browsers", "a proxy"])
def test_clients_take_turns(tmp_path, flags, greedy, modest):
    """The modest client comes last, and is served although the greedy one's runs never end."""
    with Server(tmp_path, "--workers", "1", "--cpu-seconds", "600", *flags) as server:
        clients = []
        for place, fields in enumerate([ENDLESS, HIRES, ENDLESS, ENDLESS]):
            clients.append(begin(server, "/run", fields, **greedy))
            wait_for_load(server, busy=1, queued=place)
        last = begin(server, "/run", HIRES, **modest)
        wait_for_load(server, busy=1, queued=4)
        clients[0].close()
        assert answer_of(last).json["status"] == "ok"
        for client in clients:
            client.close()


@pytest.mark.parametrize("flag, status, code", [
    ("--max-connections", 503, "unavailable"), ("--max-client-connections", 429, "busy"),
])
def test_connections(tmp_path, flag, status, code):
    with Server(tmp_path, flag, "2", "--cpu-seconds", "600") as server:
        with begin(server, "/run", ENDLESS), begin(server, "/run", ENDLESS):
            refusal(server.get("/healthz"), status, code, "2 connections")
            if status == 429:
                assert answer_of(begin(server, "/run", {}, source="127.0.0.2")).status == 400
        wait_for(lambda: server.get("/healthz").status == 200)


def test_idle_connections_give_way_when_the_server_is_full(tmp_path):
    with Server(tmp_path, "--max-connections", "2", "--client-seconds", "600") as server:
        with connect(server) as oldest, connect(server):
            wait_for(lambda: server.get("/healthz").status == 200)
            assert oldest.recv(1) == b""


def test_slow_clients_are_dropped_but_slow_runs_are_not(tmp_path):
    with Server(tmp_path, "--client-seconds", "1", "--cpu-seconds", "1.3") as server:
        patient = begin(server, "/run", ENDLESS)
        with connect(server) as silent:
            dribbling = begin(server, "/run", {}, {"Content-Length": 5000})
            start = time.monotonic()
            while not select.select([dribbling], [], [], 0.23)[0]:
                assert time.monotonic() < start + 30
                dribbling.send(b" ")
            refusal(answer_of(dribbling), 408, "bad_request", "too slowly")
            assert silent.recv(1) == b""
        assert error_code(answer_of(patient).json) == "time_limit"
        assert "ivplab_slow_clients_total 1\n" in server.get("/metrics").text
