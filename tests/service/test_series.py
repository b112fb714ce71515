"""Sweeps and scorecards."""

import json
import math
import socket

import pytest

from clients import (BROWSER, LONG_SWEEP, NDJSON, answer_of, begin, metric, open_answer, post_form,
                     refusal, rows_of, wait_for_load)
from harness import Server
from programs import c_problem, c_solver, error_code, wait_for, warning_codes

SMALL = {"problem": "rober", "solvers": ["radau", "CVODE"], "rtols": [1e-6, 1e-4]}


def points(runs):
    return [(run["solver"], run["rtol"]) for run in runs]


def test_a_sweep_goes_from_loose_to_tight_and_gives_the_digits_of_single_runs(server):
    sweep = server.post("/sweep", SMALL).json
    assert points(sweep["runs"]) == [("radau", 1e-4), ("vode", 1e-4), ("radau", 1e-6),
                                     ("vode", 1e-6)]
    assert (sweep["complete"], sweep["planned"], sweep["warnings"]) == (True, 4, [])
    assert sweep["machine"] == server.get("/healthz").json["machine"]
    assert "10 integrations" in sweep["timing"] and sweep["problem"]["name"] == "rober"
    for run in sweep["runs"]:
        single = server.run(problem="rober", solver=run["solver"], rtol=run["rtol"])
        assert all(run[member] == single[member] for member in ("y", "mescd", "atol", "h0"))
        assert run["repeats"] == 10 and "plot" not in run


def test_the_defaults_are_the_ladder_and_the_solvers_that_fit(server):
    problem = server.get("/problems/chemakzo").json
    runs = server.post("/sweep", {"problem": "chemakzo", "solver": "radau", "repeats": 1}).json
    assert [run["rtol"] for run in runs["runs"]] == problem["ladder"]["rtols"]
    runs = server.post("/sweep", {"problem": "chemakzo", "rtols": "-5", "repeats": 1}).json
    assert [run["solver"] for run in runs["runs"]] == problem["solvers"]


def test_a_sweep_in_each_format(server):
    runs = server.post("/sweep", SMALL).json["runs"]
    streamed = server.post("/sweep", SMALL, NDJSON)
    assert streamed.headers["X-Planned-Runs"] == "4"
    assert [json.loads(line)["y"] for line in streamed.text.splitlines()] == [r["y"] for r in runs]
    form = {**SMALL, "rtols": "1d-4, 1d-6", "format": "csv", "rtol": "1e-3", "solver": "auto"}
    rows = rows_of(post_form(server, "/sweep", form).text)
    assert [float(row["mescd"]) for row in rows] == [run["mescd"] for run in runs]
    text = server.post("/sweep?format=text", {**SMALL, "max_steps": 200}).text
    assert f"{runs[0]['mescd']:.2f}" in text and "rober, vode, rtol 0.0001: " in text


def test_an_upload_is_compiled_once_and_scored_against_an_estimate(server):
    hits = metric(server, "cache_hits_total")
    fields = {"source": c_problem("/* swept */"), "solvers": "vode", "rtols": [1e-3, 1e-5, 1e-7]}
    sweep = server.post("/sweep", fields).json
    assert warning_codes(sweep) == ["estimated_reference"]
    assert metric(server, "cache_hits_total") - hits == 4
    for run in sweep["runs"]:
        digits = -math.log10(abs(run["y"][0] - math.exp(-1)) / (1 + math.exp(-1)))
        assert run["reference_estimated"] and run["mescd"] == pytest.approx(digits, abs=0.1)
        assert run["compile"]["compiler"] == "gcc"


def test_without_a_reference_there_are_no_digits(server):
    fields = {"source": c_problem("if (t > 0.5) f[0] = NAN;"), "compiler": "tcc", "rtols": [1e-4],
              "solvers": ["radau5"]}
    [line] = server.post("/sweep", fields, NDJSON).text.splitlines()
    assert "no_reference" in warning_codes(json.loads(line)) and json.loads(line)["mescd"] is None


def test_an_uploaded_solver_joins_a_sweep(server):
    fields = {"source": c_problem(), "solver_source": c_solver(), "compiler": "tcc", "rtols": 1e-4}
    assert points(server.post("/sweep", fields).json["runs"]) == [("user", 1e-4), ("auto", 1e-4)]


@pytest.mark.parametrize("path, fields, status, code, field", [
    ("/sweep", {"problem": "nand", "solvers": ["vode"]}, 400, "unsupported_solver", "solvers"),
    ("/sweep", {"problem": "hires", "solvers": ["vod"]}, 400, "unsupported_solver", "solvers"),
    ("/sweep", {"problem": "hires", "rtols": [1e-3, 2]}, 400, "bad_request", "rtols"),
    ("/sweep", {"problem": "hires", "rtols": [1e-3] * 200}, 400, "bad_request", "rtols"),
    ("/sweep", {"problem": "hires", "hmax": -1}, 400, "bad_request", "hmax"),
    ("/sweep", {"source": c_problem("nowhere++;")}, 422, "compile_error", "source"),
    ("/scorecard", {"solver_source": c_solver("nowhere++;")}, 422, "compile_error",
     "solver_source"),
    ("/scorecard", {"solver": "vode", "problems": "nand"}, 400, "unsupported_solver", "problems"),
    ("/scorecard", {"solver": "vode", "problems": "hirez"}, 404, "unknown_problem", "problems"),
])
def test_an_error_before_the_first_run_is_an_ordinary_reply(server, path, fields, status, code,
                                                            field):
    assert refusal(server.post(path, fields, NDJSON), status, code)["field"] == field


def test_a_sweep_that_reaches_its_limit_returns_what_it_has(tmp_path):
    with Server(tmp_path, "--sweep-seconds", "0.25") as server:
        sweep = server.post("/sweep", {"problem": "medakzo"}).json
        *made, last = map(json.loads, server.post("/sweep", LONG_SWEEP, NDJSON).text.splitlines())
    assert last["cut_off"] and error_code(last) == "time_limit"
    assert "0.25 s" in last["error"]["message"] and not any("cut_off" in run for run in made)
    assert not sweep["complete"] and 0 < len(sweep["runs"]) < sweep["planned"]
    assert warning_codes(sweep) == ["incomplete"] and "0.25 s" in sweep["warnings"][0]["message"]
    assert all(run["status"] == "ok" for run in sweep["runs"])


def test_a_hopeless_solver_leaves_the_time_to_the_others(tmp_path):
    fields = {"source": c_problem("f[0] = -1e12 * (y[0] - 1 - t);"), "compiler": "tcc",
              "solvers": ["radau5", "dopri5"], "rtols": [1e-3, 1e-4, 1e-5, 1e-6], "repeats": 1}
    with Server(tmp_path, "--sweep-seconds", "3", "--max-steps", "2000000000") as server:
        sweep = server.post("/sweep", fields).json
    stiff, explicit = sweep["runs"][::2], sweep["runs"][1::2]
    assert sweep["complete"] and all(run["status"] == "ok" for run in stiff)
    assert [run.get("skipped") for run in explicit] == [None, None, True, True]
    assert "since radau5 needs" in explicit[0]["error"]["message"]


@pytest.mark.parametrize("headers", [{}, NDJSON], ids=["whole", "streamed"])
def test_a_client_that_closes_its_sending_half_is_answered(server, headers):
    client = begin(server, "/sweep", {**LONG_SWEEP, "rtols": [1e-6] * 4}, headers)
    client.shutdown(socket.SHUT_WR)
    reply = answer_of(client)
    runs = map(json.loads, reply.text.splitlines()) if headers else reply.json["runs"]
    assert [run["status"] for run in runs] == ["ok"] * 4


def test_the_pages_of_many_runs_show_the_warnings_of_each(server):
    still = c_solver("run->t = run->tend; ivp_accept(run); return 0;")
    for path, field in ("/sweep", "problem"), ("/scorecard", "problems"):
        fields = {"solver_source": still, field: "hires", "rtols": 1e-8, "compiler": "tcc"}
        warning = server.post(path, fields).json["runs"][0]["warnings"][0]
        page = server.post(path, fields, BROWSER).text
        assert warning["message"][:20] in page.partition('id="run-warnings"')[2]


def test_points_arrive_as_they_finish_and_a_sweep_gives_way_and_is_cancelled(tmp_path):
    with Server(tmp_path, "--workers", "1") as server:
        with begin(server, "/sweep", LONG_SWEEP, NDJSON) as client, open_answer(client) as response:
            assert json.loads(response.readline())["status"] == "ok"
            assert server.run(problem="hires")["status"] == "ok"
            assert "/sweep" not in server.log_path.read_text()
        wait_for(lambda: "/sweep" in server.log_path.read_text())
        wait_for_load(server, busy=0)
        assert metric(server, "jobs_total") < 500 < int(response.headers["X-Planned-Runs"])


def test_a_scorecard_sets_a_solver_beside_auto_and_the_published_rows(server):
    fields = {"solver": "radau", "problems": ["rober", "hires"], "repeats": 1}
    card = server.post("/scorecard", fields).json
    assert card["complete"] and [run["role"] for run in card["runs"]] == ["solver", "auto"] * 6
    own = card["runs"][::2]
    assert [(run["problem"]["name"], run["rtol"]) for run in own] == [
        ("hires", 1e-5), ("hires", 1e-7), ("hires", 1e-10),
        ("rober", 1e-4), ("rober", 1e-7), ("rober", 1e-10)]
    assert [row["steps"] for row in own[1]["published"]] == [51]
    rows = rows_of(server.post("/scorecard?format=csv", fields).text)
    published = [row for row in rows if row["role"] == "published"]
    assert len(rows) - len(published) == 12 and {"bimd", "vode"} < {r["solver"] for r in published}


def test_a_scorecard_covers_every_problem_that_fits(server):
    card = server.post("/scorecard", {"solver": "vode", "max_steps": 1, "repeats": 1}).json
    fitting = [problem["name"] for problem in server.get("/problems").json["problems"]
               if "vode" in problem["solvers"]]
    assert [run["problem"]["name"] for run in card["runs"][::6]] == fitting
    assert all(len({run["rtol"] for run in card["runs"][i:i + 6]}) == 3
               for i in range(0, card["planned"], 6))


def test_one_slow_problem_does_not_end_a_scorecard(tmp_path):
    slow_on_hires = c_solver("while (p->neqn == 8); return -1;")
    fields = {"solver_source": slow_on_hires, "problems": "hires,rober", "repeats": 1}
    with Server(tmp_path, "--scorecard-run-seconds", "0.25") as server:
        card = server.post("/scorecard", fields).json
    own, auto = card["runs"][::2], card["runs"][1::2]
    assert [error_code(run) for run in own] == ["time_limit"] * 3 + ["solver_failed"] * 3
    assert [run.get("skipped") for run in own[:3]] == [None, None, True]
    assert own[0]["solver_compile"]["compiler"] == "gcc"
    assert card["complete"] and all(run["status"] == "ok" for run in auto)


def test_a_scorecard_has_a_limit_of_its_own(tmp_path):
    with Server(tmp_path, "--scorecard-seconds", "0.05") as server:
        card = server.post("/scorecard", {"solver": "radau"}).json
    assert not card["complete"] and "0.05 s" in card["warnings"][0]["message"]
