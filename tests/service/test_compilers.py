"""The routes from source to answer: what they take, what they compute, and what they say."""

import math

import pytest

from harness import ROOT
from programs import (COMPILERS, assert_solved, c_problem, c_solver, error_code, fortran_problem,
                      line_of, warning_codes)

each_compiler = pytest.mark.parametrize("compiler", COMPILERS)


def printed_by(server, source, compiler):
    result = server.run(source=source, compiler=compiler)
    assert_solved(result)
    assert result["compile"]["compiler"] == compiler, result["warnings"]
    return result["stdout"]


def numbers_of(text):
    return [float(word) for word in text.split()]


@each_compiler
def test_a_file_is_compiled_once_and_gives_the_same_digits(server, compiler):
    source = c_problem(top="/* A text that no other test sends. */")
    first, second = (server.run(source=source, compiler=compiler) for _ in range(2))
    assert (first["compile"]["cached"], second["compile"]["cached"]) == (False, True)
    assert first["y"] == second["y"] and first["warnings"] == []


def test_tcc_agrees_with_gcc_on_every_built_in_problem(server):
    fields = {"solver": "radau5", "max_steps": 5, "plot": "none"}
    for path in sorted((ROOT / "problems/builtin").glob("*.c")):
        result = server.run(source=path.read_text(), **fields)
        built_in = server.run(problem=path.stem, **fields)
        assert result["y"] == pytest.approx(built_in["y"], rel=1e-6, abs=1e-9), path.name
        assert result["status"] != "error", (path.name, result["error"])
        assert not [code for code in warning_codes(result) if "compiler" in code], path.name


C_FACTS = {
    "(nan < 1) + (nan > 1) + (nan <= 1) + (nan >= 1) + (nan == nan)": 0,
    "!(nan < 1) + !(nan >= 1) + (nan != nan) + (nan ? 1 : 0) + !(nan < 1 || nan > 1)": 5,
    "!!isnan(nan) + !!isnan(NAN) + !isfinite(nan) + !isfinite(INFINITY) + !!isinf(1 / zero)": 5,
    "1 / -zero": -math.inf,
    "fabs(-2.5 + zero)": 2.5,
    "fmax(nan, 3)": 3,
    "pow(2 + zero, 0.5)": math.sqrt(2),
    "(double)(1UL << 63)": 2.0**63,
    "0.1 + 0.2": 0.1 + 0.2,
    "sum((struct mixed){1.5, 2}, (double[]){4, 8})": 11.5,
    "step(1) + advance": 7,
    'strtod("1e3", NULL) + strlen("abc")': 1003,
}
C_FACTS_TOP = """struct mixed { double a; int b; };
static double sum(struct mixed m, const double *v) { return m.a + m.b + v[1]; }
double advance = 5;  /* the C library has these two names as well */
double step(double x) { return x + 1; }"""


@each_compiler
def test_c_arithmetic(server, compiler):
    prints = "".join(f'printf("%.17g ", (double)({fact}));\n' for fact in C_FACTS)
    values = "volatile double zero = 0, nan = zero / zero;"
    source = c_problem(top=C_FACTS_TOP, prob=values + prints)
    assert numbers_of(printed_by(server, source, compiler)) == list(C_FACTS.values())


@pytest.mark.parametrize("code, route", [
    ("double (*a)[n] = (void *)m; x = a[1][2];", "gcc"),
    ("double *v = m, (*restrict a)[n] = (void *)v; x = a[1][2];", "gcc"),
    ("x = ((double (*)[n])m)[1][2];", "gcc"),
    ("typedef double row[n]; row *a = (void *)m; x = a[1][2];", "gcc"),
    ("double a[n]; memcpy(&a, m + 3, sizeof a); x = a[2];", "gcc"),
    ("enum { N = 3 }; double (*a)[N] = (void *)m; x = a[1][2];", "tcc"),
    ("double (*a)[6] = &m; x = (*a)[n + 2]; /* double (*b)[n] */", "tcc"),
    ("double a[n][n]; a[1][2] = 5; a[2][1] = 7; x = *&a[1][2];", "tcc"),
])
def test_variable_length_arrays_are_never_miscompiled(server, code, route):
    result = server.run(source=c_problem(
        prob=f'int n = 3; double x, m[6] = {{0, 1, 2, 3, 4, 5}};\n{code}\nprintf("%g", x);'))
    assert (result["stdout"], result["compile"]["compiler"]) == ("5", route)


@pytest.mark.parametrize("declare, value, route", [
    ("parameter (x = 0.1)", "x", "gcc"), ("parameter (x = 1./10)", "x", "gcc"),
    ("data x /0.1/", "x", "gcc"), ("", "0.1*1d0", "gcc"), ("", "dble(0.1)", "gcc"),
    ("parameter (x = 1)", "0.1*x", "gcc"), ("data x /1d0/", "0.1*x", "tcc"),
])
def test_a_single_precision_constant_is_rounded_on_the_quick_route(server, declare, value, route):
    source = fortran_problem(declare=f"double precision x, z\n{declare}",
                             init=f"z = {value}\nwrite(*, '(1p, e25.17)') z")
    result = server.run(source=source, compiler="tcc")
    assert numbers_of(result["stdout"])[0] == 13421773 / 2**27
    assert result["compile"]["compiler"] == route
    assert ("gfortran" in result["warnings"][0]["message"]) == (route == "gcc")


def single(x):
    return pytest.approx(x, rel=2e-7)


FORTRAN_FACTS = {
    "sign(2d0, -x)": -2, "mod(7.5d0, x)": 1.5, "x**3 + x**(-k)": 8.125, "x**0.5d0": math.sqrt(2),
    "nint(2.5d0*x) + k**k + max(k, 7)": 39, "log10(50*x)": 2, "atan2(x, x)": math.pi / 4,
    "abs(dcmplx(1.5d0*x, 2*x))": 5, "index('abc', 'c')": 3, "dim(x, 5d-1)": 1.5,
    "sign(r, -r) + amod(7., r) + aint(r) + anint(r)": 3, "r**r + alog10(r)": single(4.30103),
    "sqrt(r)": 1.4142135381698608, "r/3": 0.6666666865348816, "half(r)": 1,
}


@each_compiler
def test_fortran_intrinsics_and_single_precision(server, compiler):
    prints = "".join(f"write(*, '(1p, e25.17)') dble({fact})\n" for fact in FORTRAN_FACTS)
    source = fortran_problem(declare="double precision x", init="x = 2\nr = 2\nk = 3\n" + prints,
                             more="real function half(r)\nhalf = r/2\nend")
    numbers = numbers_of(printed_by(server, source, compiler))
    assert numbers[:len(FORTRAN_FACTS)] == list(FORTRAN_FACTS.values())


@each_compiler
def test_fortran_keeps_locals_and_common_and_prints(server, compiler):
    more = """subroutine tally(first)
logical first
character*4 word
common /shared/ total
if (first) calls = 0
calls = calls + 1
write(word, '(i4)') int(calls + total)
write(6, '(a, a)') 'a\\n', word
end
block data
common /shared/ total
data total /40./
end"""
    source = fortran_problem(init="call tally(.true.)\ncall tally(.false.)", more=more)
    assert printed_by(server, source, compiler).startswith("a\\n  41\na\\n  42\n")


@pytest.mark.parametrize("source", [
    c_problem("f[0] = creal(I * I * y[0]);", "#include <complex.h>"),
    c_problem("f[0] *= least < 0;", "static double least = -INFINITY;"),
    c_problem("f[0] *= k;", "int k; __attribute__((constructor)) void set(void) { k = 1; }"),
    fortran_problem("f = -y", "intent(in) :: t"),
    fortran_problem("f(1) = -y(1)*erf(1d1 + t)*derf(1d1)"),
    "module rates\n  real(8) :: k = 1\nend module\n" + fortran_problem("f = -k*y").replace(
        "\n     +", "").replace("      ", "").replace("rpar, ipar)", "rpar, ipar)\nuse rates"),
], ids=["complex", "infinity", "constructor", "intent", "erf", "free form"])
def test_what_tcc_or_f2c_cannot_take_goes_to_gcc(server, source):
    for _ in "compiled", "cached":
        result = server.run(source=source)
        assert_solved(result)
        assert result["compile"]["compiler"] == "gcc"
        assert warning_codes(result) == ["compiler_fallback"]


@each_compiler
@pytest.mark.parametrize("source, culprit, words", [
    (c_problem("f[0] = 2 +* ;"), "+*", "expected"),
    (c_problem("f[0] = speed;"), "speed", "'speed' undeclared"),
    (c_problem("f[0] = sqrt(y[0]);", headers=["ivp.h"]), "sqrt", "<math.h>"),
    (c_problem("f[0] = rate(t);", "double rate(double);"), "rate", "rate is used but not defined"),
    (c_problem('fopen("data", "r");'), "fopen", "fopen is not allowed"),
    (c_problem('system("true");'), "system", "system is not allowed"),
    (c_problem(top='#include "mine.h"'), "mine.h", "mine.h is not available"),
    (c_problem(headers=["ivp.h"], top="int div_t;\n#include <stdlib.h>"), "stdlib", "in stdlib.h"),
    (c_problem().replace("void prob", "void problem"), None, "prob is missing"),
    (fortran_problem("f(1) = 2 +* t"), "+*", "Syntax error"),
    (fortran_problem("call rates(t)"), "rates", "rates is used but not defined"),
], ids="syntax name implicit undefined fopen system include header prob fortran routine".split())
def test_errors_are_plain_and_carry_the_users_line(server, compiler, source, culprit, words):
    reply = server.post("/run", {"source": source, "compiler": compiler, "language":
                                 "c" if "#include" in source else "fortran"})
    error = reply.json["error"]
    assert (reply.status, error["code"]) == (422, "compile_error")
    assert words in error["message"]
    assert culprit is None or error["diagnostics"][0]["line"] == line_of(source, culprit)
    assert "/usr" not in reply.text and "/tmp" not in reply.text


@each_compiler
@pytest.mark.parametrize("code", [
    "f[0] *= abs(-1.5 + 0 * t);",
    "int *wrong = f;",
], ids=["abs", "pointer"])
def test_warnings_that_bear_on_the_result_are_passed_on(server, compiler, code):
    source = c_problem(code)
    warnings = server.run(source=source, compiler=compiler)["warnings"]
    assert any(warning["code"] == "compiler_warning" and
               f"line {line_of(source, code)}" in warning["message"] for warning in warnings)


@each_compiler
def test_a_problem_and_a_solver_keep_their_names_apart(server, compiler):
    top = "int own = %d; int mine(void) { return own; }"
    show = 'printf("%d", mine());'
    result = server.run(source=c_problem(top=top % 1, prob=show), compiler=compiler,
                        solver_source=c_solver(show, top % 2))
    assert_solved(result)
    assert result["stdout"].startswith("12")
    assert_solved(server.run(source=fortran_problem(), solver_source=c_solver(), compiler=compiler))


def test_a_fault_in_the_solver_names_its_field(server):
    result = server.run(source=c_problem(), solver_source=c_solver("oops;"))
    assert (error_code(result), result["error"]["field"]) == ("compile_error", "solver_source")


def test_a_problem_may_name_more_components_than_a_plot_holds(server):
    declare = """static int all[100];
        for (int i = 0; i < 100; i++) all[i] = i + 1;
        p->neqn = p->nplot = 100; p->plot = all;"""
    source = c_problem("for (int i = 0; i < neqn; i++) f[i] = -y[i];", prob=declare,
                       init="for (int i = 0; i < neqn; i++) y[i] = 1;")
    result = server.run(source=source)
    assert result["status"] == "ok" and len(result["plot"]["series"]) == 64
