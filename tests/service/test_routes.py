"""The routes that only read, and /openapi.json against real replies."""

import json

import jsonschema
import pytest

from clients import BROWSER, NDJSON, metric, refusal, rows_of
from harness import ROOT, Server
from programs import c_problem, c_solver


def test_problems_and_solvers(server):
    problems = {item["name"]: item for item in server.get("/problems").json["problems"]}
    solvers = {item["name"]: item for item in server.get("/solvers").json["solvers"]}
    assert set(problems) == {path.stem for path in (ROOT / "problems/builtin").glob("*.c")}
    for problem in problems.values():
        assert sorted([*problem["solvers"], *problem["unfit"]]) == sorted(solvers)
        assert problem["summary"] and "\n" not in problem["summary"]
    rober, caraxis = problems["rober"], problems["caraxis"]
    assert (caraxis["type"], caraxis["neqn"], caraxis["index"]) == ("DAE", 10, 3)
    assert "index 1 at most" in caraxis["unfit"]["dassl"]
    assert rober["ladder"]["rtols"][::16] == [1e-4, 1e-8, 1e-12]
    assert (rober["ladder"]["atol"], rober["ladder"]["atol_per_rtol"]) == (None, 1e-4)
    assert (rober["usual_rtol"], problems["tba"]["usual_rtol"]) == (1e-7, 1e-4)
    assert solvers["vode"]["alias"] == "cvode" and "SUNDIALS" in solvers["vode"]["implementation"]
    assert [row["name"] for row in rows_of(server.get("/problems?format=csv").text)] == [*problems]


def test_a_problem_in_full(server):
    problem = server.get("/problems/HIRES/").json
    assert problem["source"] == (ROOT / "problems/builtin/hires.c").read_text()
    assert problem["description"] == (ROOT / "problems/builtin/hires.md").read_text()
    assert (len(problem["names"]), len(problem["published"])) == (8, 14)
    refusal(server.get("/problems/hirez/source"), 404, "unknown_problem", "Did you mean hires?")


def test_a_problems_plot_is_that_of_its_usual_run_and_is_made_once(tmp_path):
    with Server(tmp_path) as server:
        plot = server.get("/problems/water/plot?rtol=0.1&problem=hires")
        rtol = server.get("/problems/water").json["usual_rtol"]
        assert plot.text == server.post("/run?format=svg", {"problem": "water", "rtol": rtol}).text
        assert plot.text.count('class="pen-') == 2 * 6  # each curve, and its legend
        jobs = metric(server, "jobs_total")
        assert server.get("/problems/WATER/plot").body == plot.body
        assert metric(server, "jobs_total") == jobs
    with Server(tmp_path, "--max-steps", "5") as server:
        refusal(server.get("/problems/water/plot"), 422, "max_steps")


def test_describe_follows_the_parameters(server):
    problem = server.post("/describe", {"problem": "medakzo", "params": {"N": 7}}).json["problem"]
    assert (problem["neqn"], problem["has_reference"]) == (14, False)
    assert (problem["params"][0]["value"], problem["params"][0]["default"]) == (7, 200)
    answer = server.post("/describe", {"source": c_problem(prob='ivp_param(p, "k", 2);')}).json
    assert answer["compile"]["language"] == "c" and answer["problem"]["params"][0]["max"] is None
    refusal(server.post("/describe", {"source": c_problem(prob="p->neqn = 0;")}), 422,
            "invalid_problem")


def test_each_example_is_of_its_kind(server):
    examples = server.get("/examples").json["examples"]
    assert len(examples) == len(list((ROOT / "uploads/examples").iterdir()))
    for example in examples:
        source = server.get("/examples/" + example["name"]).text
        described = server.post("/describe", {"source": source}).json
        assert (described["status"] == "ok") == (example["kind"] == "problem"), example
        assert example["title"][0].isupper() and example["title"] in source.splitlines()[0]


def test_static_files(server):
    reply = server.get("/static/style.css")
    assert reply.body == (ROOT / "static/style.css").read_bytes()
    assert reply.headers.get_content_type() == "text/css"
    known = {"If-None-Match": reply.headers["ETag"]}
    again = server.get("/static/style.css", known)
    assert (again.status, again.body) == (304, b"")
    script = server.request("HEAD", "/static/js/api.js", headers=known)
    assert (script.status, script.headers.get_content_type()) == (200, "text/javascript")
    for path in "/static/../Makefile", "/static/%2e%2e/docs/api.md", "/static/", "/docs/none":
        refusal(server.get(path), 404, "not_found")


def test_the_manual(server):
    page = {"name": "api", "markdown": (ROOT / "docs/api.md").read_text()}
    assert server.get("/docs/api").json == server.get("/docs/api.md").json == page
    assert server.get("/docs/").json["name"] == "workbench"
    assert "<table" in server.get("/docs/api", BROWSER).text
    for picture in (ROOT / "docs").glob("*.png"):
        assert server.get(f"/docs/{picture.name}").body == picture.read_bytes()


def test_a_wrong_method_is_told_the_right_one(server):
    for method, path, allowed in ("GET", "/run", "POST"), ("PUT", "/scorecard", "GET, POST"):
        reply = server.request(method, path)
        refusal(reply, 405, "bad_request", allowed)
        assert reply.headers["Allow"] == allowed


def closed(schema):
    """The document lets later releases add members. This release must list all that it sends."""
    if not isinstance(schema, dict):
        return schema
    rest = {"additionalProperties": False} if "properties" in schema else {}
    return {**rest, **{name: closed(value) for name, value in schema.items()}}


@pytest.fixture(scope="module")
def document(server):
    return closed(server.get("/openapi.json").json)


def validate(document, value, schema):
    whole = {**schema, "components": document["components"]}
    jsonschema.Draft202012Validator(whole).validate(value)


def check_reply(document, operation, reply):
    described = operation["responses"].get(str(reply.status))
    content = (described or document["components"]["responses"]["Refusal"])["content"]
    media_type = reply.headers.get_content_type()
    assert media_type in content
    for line in reply.text.splitlines() if "ndjson" in media_type else [reply.body]:
        if "schema" in content[media_type]:
            validate(document, json.loads(line), content[media_type]["schema"])


def test_openapi_describes_every_get(server, document):
    saved = server.run(problem="rober", save=True, plot_points=20)["id"]
    ids = {"/uploads": server.post("/uploads", {"source": c_problem()}).json["id"], "/runs": saved}
    names = {"/problems": "medakzo", "/examples": "ode.c", "/docs": "api"}
    for path, operations in document["paths"].items():
        if "get" in operations:
            folder = path.split("/{")[0]
            address = path.format(id=ids.get(folder), name=names.get(folder))
            for media_type in operations["get"]["responses"]["200"]["content"]:
                form = media_type.split("/")[1].replace("plain", "text").removesuffix("+xml")
                reply = server.get(f"{address}?format={form}")
                assert (reply.status, reply.headers.get_content_type()) == (200, media_type), path
                check_reply(document, operations["get"], reply)


EVENT = c_problem(prob="p->nevents = 1; p->geval = g;",
                  top="static int g(int n, double t, const double *y, double *g)"
                      "{ *g = *y - 0.5; return 0; }")


@pytest.mark.parametrize("path, fields", [
    ("/run", {"problem": "rober", "rtol": 1e-4, "t_out": [1], "save": True, "plot_points": 20}),
    ("/run", {"source": EVENT, "verify": True, "plot": [1]}),
    ("/run", {"source": c_problem(), "solver_source": c_solver(), "plot": "none"}),
    ("/run", {"source": c_problem("if (t > 0.5) f[0] = NAN;"), "plot": "none"}),
    ("/run", {"source": c_problem("abort();")}),
    ("/run", {"source": c_problem("nowhere++;")}),
    ("/run", {"problem": "nowhere"}),
    ("/sweep", {"problem": "hires", "solvers": ["dassl"], "rtols": [1e-7], "repeats": 1}),
    ("/sweep", {"problem": "hires", "hmax": -1}),
    ("/scorecard", {"solver": "pside", "problems": ["rober"], "repeats": 1}),
    ("/describe", {"problem": "medakzo", "params": {"N": 3}}),
    ("/uploads", {"source": c_problem()}),
])
def test_openapi_describes_every_post(server, document, path, fields):
    operation = document["paths"][path]["post"]
    validate(document, fields, operation["requestBody"]["content"]["application/json"]["schema"])
    for headers in {}, NDJSON:
        check_reply(document, operation, server.post(path, fields, headers))


def test_openapi_lists_the_fields_that_each_route_takes(server, document):
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        if "post" not in operations:
            continue
        body = operations["post"]["requestBody"]["content"]["application/json"]["schema"]
        listed = schemas[body["$ref"].rsplit("/", 1)[1]]["properties"]
        for name in schemas["Fields"]["properties"]:
            value = {"params": {"N": 1}, "format": "json"}.get(name, "?")
            message = server.post(path, {"compiler": "?", name: value}).json["error"]["message"]
            assert ("does not apply" not in message) == (name in listed) or path == "/uploads"
            assert "There is no field" not in message


def test_each_browser_gets_a_name_for_its_turn_in_the_queue(server):
    first, second = (server.get("/").headers["Set-Cookie"].split(";")[0] for _ in range(2))
    assert first != second and first.startswith("ivplab_turn=")
    assert "Set-Cookie" not in server.get("/", {"Cookie": first}).headers
    assert "Set-Cookie" not in server.get("/problems").headers
