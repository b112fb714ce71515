"""Problems and solvers in Fortran, on both compilers."""

import math

import pytest

from harness import ROOT

EXAMPLES = ROOT / "uploads" / "examples"
ODE, DAE, IDE, SOLVER = (
    (EXAMPLES / name).read_text() for name in ("ode.f", "dae.f", "ide.f", "solver.f")
)
VOLTAGE = 0.5 - (0.5 + math.exp(-2)) * math.exp(-2)
EXACT = {
    "ode": [math.exp(-2), math.exp(-2) / 999, 1 - math.exp(-2) * 1000 / 999],
    "dae": [VOLTAGE, -VOLTAGE / 2],
    "ide": [0.5, 3],
}
BANDED = (ROOT / "tests" / "service" / "fortran" / "banded.f").read_text()
IMPLICIT = (ROOT / "tests" / "service" / "fortran" / "extrapolated_euler.f90").read_text()
BANDED_EXACT = [math.exp(-1.5) * 1.5**k / math.factorial(k) for k in range(6)]

both_compilers = pytest.mark.parametrize("compiler", ["tcc", "gcc"])


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def in_feval(*statements):
    """The ODE example with more statements at the end of FEVAL."""
    last = "      f(3) = k2*y(2)\n"
    return edited(ODE, last, last + "".join(f"      {line}\n" for line in statements))


def solved(server, **fields):
    result = server.run(**fields)
    assert result["status"] == "ok", result.get("error")
    return result


@pytest.mark.parametrize("name", EXACT)
def test_examples_agree_in_both_languages_on_both_compilers(server, name):
    results = []
    for extension, language in ("c", "c"), ("f", "fortran"):
        for compiler in "tcc", "gcc":
            source = (EXAMPLES / f"{name}.{extension}").read_text()
            result = solved(server, source=source, compiler=compiler, solver="radau5", rtol=1e-9)
            assert result["warnings"] == []
            assert (result["compile"]["language"], result["compile"]["compiler"]) == (
                language, compiler)
            assert result["reference"] == pytest.approx(EXACT[name], rel=1e-13)
            assert result["y"] == pytest.approx(EXACT[name], rel=1e-6)
            results.append(result)
    for result in results:
        assert result["y"] == pytest.approx(results[0]["y"], rel=1e-12)
        assert result["stats"]["steps"] == results[0]["stats"]["steps"]
        assert result["problem"]["title"] == results[0]["problem"]["title"]


@both_compilers
def test_bands_tolerances_output_and_state(server, compiler):
    result = solved(server, source=BANDED, compiler=compiler, solver="radau5", rtol=1e-3)
    assert result["warnings"] == []
    assert result["problem"]["title"] == "A chain of tanks"
    assert result["y"] == pytest.approx(BANDED_EXACT, rel=1e-8)  # by SETTOLERANCES alone
    assert result["stats"]["f_evals_jac"] == 0
    assert [series["component"] for series in result["plot"]["series"]] == [6, 2]
    assert result["reference"] is None
    assert result["stdout"].split() == ["call", "3", "3", "3", "rate", "2.00"]


@both_compilers
def test_index_three_in_any_order(server, compiler):
    source = DAE
    for old, new in [
        ("neqn = 2", "neqn = 3"), ("ndisc = 1", "ndisc = 0"), ("solref = .true.", "continue"),
        ("ind(1) = 1", "ind(1) = 3; ind(3) = 2"), ("ind(2) = 1", "ind(2) = 0"),
        ("y(2) = 1d0/res", "y(2) = 0; y(3) = 2"), ("= y(2)/cap", "= -6"),
        ("= -yprime(1)/res", "= 2; yprime(3) = 0"), ("f(1) = y(2)", "f(1) = y(2) - sin(2*t)"),
        ("u - y(1) - res*y(2)", "y(3); f(3) = y(1) - y(2)"),
        ("dfddy(1,1) = cap", "dfddy(1,2) = 1; dfddy(1,3) = 1"),
    ]:
        source = edited(source, old, new.replace("; ", "\n      "))
    result = solved(server, source=source, compiler=compiler, solver="radau", rtol=1e-9)
    assert result["y"] == pytest.approx([-3 * math.sin(2), math.sin(2), 2 * math.cos(2)], abs=1e-3)
    refusal = server.run(source=source, compiler=compiler, solver="dassl")
    assert refusal["error"]["code"] == "unsupported_solver"


def test_restarts_are_landed_on(server):
    assert 1 in solved(server, source=DAE, solver="radau5")["plot"]["t"]


def test_a_guess_at_the_start_is_repaired(server):
    source = edited(edited(DAE, "consis = .true.", "consis = .false."), "= 1d0/res", "= 5d0")
    result = solved(server, source=source, rtol=1e-8)
    assert result["y"] == pytest.approx(EXACT["dae"], rel=1e-5)
    assert result["warnings"]


@both_compilers
def test_ierr_and_writing_to_the_inputs(server, compiler):
    source = in_feval(
        "if (t .gt. 1 .and. ipar(1) .lt. 2) then", "ipar(1) = ipar(1) + 1", "ierr = -1",
        "f(1) = 1d9", "end if", "y(1) = 7", "yprime(1) = 7", "t = 7", "neqn = 7",
    )
    result = solved(server, source=source, compiler=compiler, solver="radau5", rtol=1e-8)
    assert result["y"] == pytest.approx(EXACT["ode"], rel=1e-5)


@both_compilers
def test_stop_is_a_failure_and_keeps_the_output(server, compiler):
    source = in_feval("if (t .gt. 1) print *, 'too late'", "if (t .gt. 1) stop")
    result = server.run(source=source, compiler=compiler)
    assert result["error"]["code"] == "stopped"
    assert "too late" in result["stdout"]


@both_compilers
def test_compile_errors_have_the_users_line(server, compiler):
    source = in_feval("f(1) = (1 +")
    reply = server.post("/run", {"source": source, "compiler": compiler})
    assert (reply.status, reply.json["error"]["code"]) == (422, "compile_error")
    line = source.splitlines().index("      f(1) = (1 +") + 1
    assert reply.json["error"]["diagnostics"][0]["line"] == line


@pytest.mark.parametrize("old, new, words", [
    ("      f(2) = k1*y(1) - k2*y(2)\n", "", "f(2)"),
    ("      y(2) = 0d0\n", "", "y(2)"),
    ("      t(1) = 2d0\n", "", "T(1)"),
    ("      neqn = 3\n", "", "NEQN"),
    ("neqn = 3", "neqn = 200000", "100000"),
    ("ndisc = 0", "ndisc = -1", "NDISC"),
    ("mljac = neqn", "mljac = -1", "MLJAC"),
    ("indsol(i) = i", "indsol(i) = 4", "INDSOL(1)"),
    ("'ODE'", "'PDE'", "TYPE"),
    ("'ODE'", "'BVP'", "boundary value"),
    ("20060828", "20110214", "boundary value"),
    ("20060828", "19970704", "CWI"),
    ("pidate", "nodate", "CWI"),
    ("subroutine feval", "subroutine fcn", "FEVAL is missing"),
    ("subroutine jeval", "subroutine jac", "JEVAL is missing"),
    ("subroutine solut", "subroutine exact", "SOLUT is missing"),
    ("subroutine init", "subroutine start", "INIT is missing"),
    ("subroutine prob", "subroutine about", "PROB is missing"),
])
def test_faults_are_named(server, old, new, words):
    result = server.run(source=edited(ODE, old, new))
    assert result["status"] != "ok"
    assert words in result["error"]["message"]


def test_a_main_program_without_a_name(server):
    result = server.run(source="      print *, 'hello'\n      end\n")
    assert "main program" in result["error"]["message"]


def test_the_example_solver(server):
    result = solved(server, source=ODE, solver_source=SOLVER, rtol=1e-8)
    assert result["warnings"] == []
    assert result["y"] == pytest.approx(EXACT["ode"], abs=1e-6)
    stats = result["stats"]
    assert stats["f_evals"] == 3 * stats["steps"] and stats["steps"] > stats["accepted"] > 100
    loose, tight = (
        solved(server, problem="plei", solver_source=SOLVER, rtol=rtol, compiler="gcc")
        for rtol in (1e-6, 1e-9)
    )
    assert tight["mescd"] - loose["mescd"] == pytest.approx(3, abs=0.7)
    assert tight["stats"]["accepted"] / loose["stats"]["accepted"] == pytest.approx(10, rel=0.2)


@pytest.mark.parametrize("fields, words", [
    ({"source": DAE, "solver_source": SOLVER}, "IDID = -1"),
    ({"source": ODE, "solver_source": SOLVER, "max_steps": 10}, "steps"),
    ({"source": ODE, "solver_source": edited(SOLVER, "(t .lt. tend)", "(t .lt. 1)")}, "end"),
    ({"source": ODE, "solver_source": edited(SOLVER, "work, idid)", "idid)")}, "22 arguments"),
    ({"source": ODE, "solver_source": ODE}, "SOLVE is missing"),
    ({"source": SOLVER}, "solver_source"),
], ids=["gives up", "step limit", "stops short", "arguments", "no solver", "no problem"])
def test_solvers_that_fail(server, fields, words):
    result = server.run(**fields)
    assert result["status"] != "ok"
    assert words in result["error"]["message"]


@pytest.mark.parametrize("source, exact", [
    (ODE, EXACT["ode"]), (DAE, EXACT["dae"]), (IDE, EXACT["ide"]), (BANDED, BANDED_EXACT),
], ids=["ode", "dae", "ide", "banded"])
def test_an_implicit_solver_gets_the_matrices_either_way(server, source, exact):
    by_differences = source.replace("numjac = .false.", "numjac = .true.")
    by_differences = by_differences.replace("nummas = .false.", "nummas = .true.")
    given, derived = (
        solved(server, source=text, solver_source=IMPLICIT, h0=0.002)
        for text in (source, by_differences)
    )
    assert given["y"] == pytest.approx(exact, abs=1e-5)
    assert derived["y"] == pytest.approx(given["y"], abs=1e-7)
    assert derived["stats"]["f_evals_jac"] > 0
    assert derived["stats"]["jac_evals"] == derived["stats"]["lu"] == given["stats"]["lu"]


@pytest.mark.parametrize("compiler", ["tcc", "gcc"])
def test_entries_statement_functions_and_names_split_over_cards(server, compiler):
    source = (ROOT / "tests/service/fortran/rod.f").read_text()
    result = server.run(source=source, compiler=compiler, rtol=1e-8)
    assert (result["compile"]["compiler"], result["warnings"]) == (compiler, [])
    assert result["problem"]["title"].startswith("A rod that's heated")
    assert result["y"][0] == pytest.approx((math.exp(-0.75) - math.exp(-1.5)) / 1.5, abs=1e-7)
    assert result["mescd"] > 7
