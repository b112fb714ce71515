"""POST /run: its fields as people give them, and its answer in each format."""

import json
import math
from xml.etree import ElementTree

import pytest

from clients import BROWSER, post_form, post_parts, refusal, rows_of
from harness import ROOT
from programs import assert_solved, c_problem, c_solver, line_of, warning_codes

HIRES = {"problem": "hires", "solver": "radau", "rtol": 1e-7, "atol": 1e-7, "h0": 1e-9}
BUILTINS = sorted(path.stem for path in (ROOT / "problems/builtin").glob("*.c"))
SOLVERS = sorted(path for path in (ROOT / "uploads/examples").iterdir()
                 if "ivp_accept" in path.read_text().lower())


def test_hires_gives_the_published_row(server):
    result = server.run(**HIRES)
    [row] = result["published"]
    assert (row["mescd"], row["steps"], row["f_evals"]) == (7.11, 51, 985)
    assert result["mescd"] == pytest.approx(row["mescd"], abs=0.3)
    assert result["stats"]["f_evals"] == pytest.approx(row["f_evals"], rel=0.1)
    errors = [abs(y - r) / (1 + abs(r)) for y, r in zip(result["y"], result["reference"])]
    assert result["mescd"] == pytest.approx(-math.log10(max(errors)), abs=1e-6)
    assert result["mescd"] == min(row["mixed"] for row in result["digits"])
    assert result["t"] == result["problem"]["tend"] == 321.8122 and result["warnings"] == []


def test_published_rows_belong_to_the_default_problem_and_these_tolerances(server):
    assert len(server.run(**{**HIRES, "solver": "auto"})["published"]) == 7
    assert server.run(**{**HIRES, "atol": 1e-8})["published"] == []
    assert server.run(problem="medakzo", rtol=1e-4)["published"]
    changed = server.run(problem="medakzo", rtol=1e-4, params={"N": 10})
    assert (changed["published"], changed["scd"], changed["problem"]["neqn"]) == ([], None, 20)


def test_every_encoding_gives_the_same_digits(server):
    fields = {"problem": "MedAkzo", "solver": "CVODE", "rtol": "1e-5", "params.N": "5", "atol": ""}
    replies = [
        server.post("/run", {"problem": "medakzo", "solver": "vode", "rtol": 1e-5,
                             "params": {"N": 5}}),
        post_form(server, "/run", fields),
        post_parts(server, "/run", [*fields.items(), ("source", "", "")]),
        server.request("POST", "/run", json.dumps(fields)),
        server.request("POST", "/run?problem=medakzo&params.N=5", "solver=vode&rtol=-5"),
        server.request("POST", "/run", iter([b'{"problem": "medakzo", "params.N": 5,',
                                             b'"solver": "vode", "rtol": 1e-5}'])),
    ]
    assert len(replies[0].json["y"]) == 10
    assert all(reply.json["y"] == replies[0].json["y"] for reply in replies)


def test_a_file_wins_over_text_and_a_source_over_a_name(server):
    file, text = ("source", c_problem().encode("utf-16"), "a.txt"), ("source", "no code")
    for parts in [file, text], [text, file], [("source", "", ""), ("source", c_problem())]:
        assert_solved(post_parts(server, "/run", [("problem", "hires"), *parts]).json)


def test_a_long_file_arrives_whole(server):
    source = "/* \r\n--fenc \r\n" + "x" * 200000 + " */\n" + c_problem()
    assert_solved(post_parts(server, "/run", [("source", source, "a.c")]).json)


@pytest.mark.parametrize("spelling", ["1d-7", "1,0E-07", "10^-7", " 1e−7 ", "-7", -7])
def test_tolerances_as_typed(server, spelling):
    result = server.run(problem="hires", rtol=spelling, atol=spelling, h0=spelling, plot="none")
    assert (result["rtol"], result["atol"], result["h0"]) == (1e-7, 1e-7, 1e-7)
    assert result["warnings"] == [] and "plot" not in result


def test_a_doubtful_spelling_is_pointed_out(server):
    result = server.run(problem="hires", rtol="10e-7")
    assert result["rtol"] == 1e-6 and warning_codes(result) == ["ambiguous_number"]


@pytest.mark.parametrize("field, value, status, code, words", [
    ("problem", "robertson", 404, "unknown_problem", "Did you mean rober?"),
    ("problem", "0" * 32, 404, "unknown_problem", ""),
    ("problem", "", 400, "bad_request", "no problem to solve"),
    ("solver", "raudau5", 400, "unsupported_solver", "Did you mean radau5?"),
    ("maxsteps", 5, 400, "bad_request", "Did you mean max_steps?"),
    ("solvers", ["vode"], 400, "bad_request", "belongs to a sweep"),
    ("rtol", "tight", 400, "bad_request", "not a number"),
    ("rtol", -1e-7, 400, "bad_request", "ambiguous"),
    ("rtol", 1e-30, 400, "bad_request", "least rtol"),
    ("max_steps", "1,000", 400, "bad_request", "write 1000 or 1.000"),
    ("max_steps", 0, 400, "bad_request", "whole number from 1"),
    ("t_out", "0,5 1,5", 400, "bad_request", "semicolons"),
    ("t_out", [400], 400, "bad_request", "outside"),
    ("plot", [0], 400, "bad_request", "from 1"),
    ("plot", "9", 400, "bad_request", "no component 9"),
    ("compiler", "icc", 400, "bad_request", "tcc"),
    ("verify", "perhaps", 400, "bad_request", "true or false"),
    ("source", 5, 400, "bad_request", "text of a file"),
    ("format", "ndjson", 400, "bad_request", "json, html, text, csv, svg"),
])
def test_a_bad_field_is_named(server, field, value, status, code, words):
    reply = server.post("/run", {"problem": "hires", field: value})
    assert refusal(reply, status, code, words)["field"] == field


def test_an_unfit_solver_is_refused_with_those_that_fit(server):
    reply = server.post("/run", {"problem": "caraxis", "solver": "dassl"})
    refusal(reply, 400, "unsupported_solver", "radau5")


def test_damaged_bodies(server):
    refusal(server.request("POST", "/run", '{"problem": "hires",}'), 400, "bad_request", "line 1")
    for content_type in "multipart/form-data; boundary=fence", "multipart/form-data":
        body = '--fence\r\nContent-Disposition: form-data; name="problem"\r\n\r\nhires'
        reply = server.request("POST", "/run", body, {"Content-Type": content_type})
        refusal(reply, 400, "bad_request", "multipart")


@pytest.mark.parametrize("field, source", [
    ("source", c_problem("f[0] = nowhere;")), ("solver_source", c_solver("nowhere++;")),
], ids=["problem", "solver"])
def test_a_compile_error_names_its_file_and_line(server, field, source):
    error = refusal(server.post("/run", {"source": c_problem(), field: source}), 422,
                    "compile_error")
    lines = [item["line"] for item in error["diagnostics"] if item["severity"] == "error"]
    assert error["field"] == field and lines[0] == line_of(source, "nowhere")


def test_a_failed_run_has_no_digits_in_any_format(server):
    fields = {**HIRES, "max_steps": 10}
    reply = server.post("/run", fields)
    result = reply.json
    assert (reply.status, result["status"], result["error"]["code"]) == (200, "failed", "max_steps")
    assert result["scd"] is result["mescd"] is result["reference"] is None
    assert 0 < result["t"] < 321 and len(result["y"]) == 8 and result["plot"]["t"]
    assert "FAILED (max_steps)" in server.post("/run?format=text", fields).text
    assert server.post("/run?format=csv", fields).headers["X-Run-Failed"] == "max_steps"


def test_t_out_plot_and_verify_against_a_closed_form(server):
    times = [0.75, 0, 0.25, 1]
    result = server.run(source=c_problem(), rtol=1e-8, t_out=times, verify=True, plot="all")
    assert result["output"]["t"] == times
    assert result["output"]["y"] == [[pytest.approx(math.exp(-t), rel=1e-6)] for t in times]
    plot = result["plot"]
    assert plot["series"][0]["y"] == pytest.approx([math.exp(-t) for t in plot["t"]], rel=1e-6)
    assert sum(plot["steps"]["h"]) == pytest.approx(1)
    result = server.run(source=c_problem(), rtol=1e-4, solver="vode", verify="on")
    digits = -math.log10(abs(result["y"][0] - math.exp(-1)) / (1 + math.exp(-1)))
    assert result["verification"]["mescd"] == pytest.approx(digits, abs=0.1)
    assert result["verification"]["estimate"] and result["mescd"] is None


def test_the_plotted_components(server):
    def plotted(problem, plot):
        series = server.run(problem=problem, rtol=1e-3, plot=plot, plot_points=20)["plot"]["series"]
        return [item["component"] for item in series]
    assert plotted("hires", "8, 2") == plotted("hires", [8, 2]) == [8, 2]
    assert plotted("rober", "ALL") == [1, 2, 3]
    assert plotted("medakzo", "all") == list(range(1, 65))


@pytest.mark.parametrize("accept, media_type", [
    (BROWSER["Accept"], "text/html"), ("*/*", "application/json"),
    ("application/json, text/plain, */*", "application/json"),
    ("text/html;q=0.5, application/json", "application/json"),
])
def test_html_comes_only_where_it_is_preferred(server, accept, media_type):
    for fields in HIRES, {"problem": "none"}:
        reply = server.post("/run", fields, {"Accept": accept})
        assert reply.headers.get_content_type() == media_type


def test_the_formats_agree(server):
    result = server.post("/run", {**HIRES, "format": "json"}, BROWSER).json
    report = server.post("/run", {**HIRES, "format": "text"}).text
    assert all(f"{y:.16e}" in report for y in result["y"]) and f"{result['mescd']:.2f}" in report
    assert "solver rtol atol h0 mescd scd steps accept #f #Jac #LU CPU" in " ".join(report.split())
    rows = rows_of(server.post("/run", {**HIRES, "format": "csv"}).text)
    series = result["plot"]["series"][0]
    assert [float(row[series["name"]]) for row in rows] == series["y"]
    rows = rows_of(server.post("/run", {**HIRES, "format": "csv", "t_out": "1;2,5"}).text)
    assert [row["t"] for row in rows] == ["1.0", "2.5"] and len(rows[0]) == 9
    picture = server.post("/run", {**HIRES, "format": "svg"})
    assert ElementTree.fromstring(picture.body).tag == "{http://www.w3.org/2000/svg}svg"


def test_a_refused_form_comes_back_filled_in(server):
    fields = {"oops": "1", "source": c_problem("/* my own words */"), "rtol": "3e-5"}
    for path in "/run", "/sweep":
        reply = post_form(server, path, fields, BROWSER)
        assert reply.status == 400 and "my own words" in reply.text


def test_a_users_text_stays_text(server):
    source = c_problem(init=r'printf("\033[2J<script>");', prob=r'''
        static const char *const names[] = {"=1+1"};
        p->names = names; p->name = "a b\nforged"; p->title = "<script>\033[31m";''')
    for form in "text", "csv", "html", "svg", "json":
        text = server.post("/run", {"source": source, "format": form}).text
        assert "\033" not in text
        assert form not in ("html", "svg") or "<script>" not in text
        assert form != "csv" or text.startswith("t,'=1+1\n")
    assert "\nforged" not in server.log_path.read_text()


@pytest.mark.parametrize("name", BUILTINS)
def test_a_built_ins_source_uploads_as_it_is(server, name):
    """The slow ones stop after 100 steps, which keeps them short under tcc."""
    source = server.get(f"/problems/{name}/source").text
    steps = 100 if name in ("tba", "ringmod", "pump", "fekete", "emep") else None
    fields = {"solver": "radau5", "rtol": 1e-5, "max_steps": steps, "plot": "none"}
    built_in, uploaded = server.run(problem=name, **fields), server.run(source=source, **fields)
    assert built_in["y"] is not None and (steps or built_in["status"] == "ok")
    for member in "status", "problem", "atol", "h0", "t", "y", "scd":
        assert uploaded[member] == built_in[member], member


@pytest.mark.parametrize("path", SOLVERS, ids=lambda path: path.name)
def test_the_example_solvers_are_scored_like_any_other(server, path):
    source = server.get(f"/examples/{path.name}").text
    for problem in {"problem": "plei"}, {"source": server.get("/examples/ode.f").text}:
        result = server.run(**problem, solver_source=source, rtol=1e-7)
        assert (result["status"], result["solver"]) == ("ok", "user"), result.get("error")
        assert result["mescd"] > 2 and result["stats"]["f_evals"] > result["stats"]["steps"] > 0
        assert result["solver_compile"]["compiler"] == "tcc"


def test_the_service_counts_an_uploaded_solvers_calls(server):
    result = post_parts(server, "/run", [("source", c_problem(), "p.c"), ("solver", "vode"),
                                         ("solver_source", c_solver(), "s.c")]).json
    assert result["y"] == [pytest.approx((1 - 1e-3 + 1e-6 / 2) ** 1000, rel=1e-12)]
    assert (result["stats"]["steps"], result["stats"]["f_evals"]) == (1000, 2000)
    assert server.run(source=c_problem(), solver_source=c_solver("return 0;"))["status"] == "failed"
