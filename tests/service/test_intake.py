"""Files as people save them, sent as a browser or curl sends them."""

import gzip
import re

import pytest

from harness import ROOT

C, FORTRAN = ((ROOT / "uploads" / "examples" / name).read_text() for name in ("ode.c", "ode.f"))
FIRST_EQUATION = "      f(1) = -k1*y(1)"
LINE = FORTRAN.splitlines().index(FIRST_EQUATION) + 1


def upload(server, content, name="problem", compiler="tcc"):
    content = content.encode() if isinstance(content, str) else content
    head = (
        f'--cut\r\nContent-Disposition: form-data; name="compiler"\r\n\r\n{compiler}\r\n'
        f'--cut\r\nContent-Disposition: form-data; name="source"; filename="{name}"\r\n\r\n'
    )
    body = head.encode() + content + b"\r\n--cut--\r\n"
    return server.request(
        "POST", "/run", body, {"Content-Type": "multipart/form-data; boundary=cut"}
    )


def free_form(text):
    text = re.sub(r"\n     \+", " &\n", text)
    return re.sub(r"(?m)^      ", "", re.sub(r"(?m)^c", "!", text))


def with_module(text):
    rates = "double precision k1, k2\nparameter (k1 = 1d0, k2 = 1000d0)\n"
    text = free_form(text).replace(rates, "").replace("implicit none", "use rates\nimplicit none")
    return f"module rates\n{rates}end module\n{text}"


def cards(text):
    return "".join(f"{line:72}{10 * n:08}\n" for n, line in enumerate(text.splitlines()))


def accented(text):
    return text.replace("stiff", "très raide")


ANY_LANGUAGE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: accented(text).replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: accented(text).encode("latin-1"),
    "cr": lambda text: text.replace("\n", "\r"),
    "dos": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "no last newline": str.rstrip,
    "pasted": lambda text: re.sub(
        "'(.*)'", "‘\\1’", re.sub('"(.*?)"', "“\\1”", text)
    ).replace("-k", "−k").replace(" ", "\u00a0"),
}
FORTRAN_ONLY = {
    "upper case": str.upper,
    "tabs": lambda text: text.replace("\n     +", "\n\t1").replace("\n      ", "\n\t"),
    "cards": cards,
}


@pytest.mark.parametrize("text, change", [
    pytest.param(text, change, id=f"{language} {name}")
    for language, text, changes in [("c", C, ANY_LANGUAGE),
                                    ("fortran", FORTRAN, {**ANY_LANGUAGE, **FORTRAN_ONLY})]
    for name, change in changes.items()
])
@pytest.mark.parametrize("compiler", ["tcc", "gcc"])
def test_same_result_as_the_clean_file(server, text, change, compiler):
    result = upload(server, change(text), "wrong.m", compiler).json
    assert result["status"] == "ok", result["error"]
    assert (result["warnings"], result["compile"]["compiler"]) == ([], compiler)
    assert result["y"] == upload(server, text, compiler=compiler).json["y"]


@pytest.mark.parametrize("text", [
    with_module(FORTRAN),
    FORTRAN.replace("logical consis", "logical, intent(out) :: consis"),
], ids=["free form with a module", "intent in fixed form"])
def test_later_fortran_goes_to_gfortran(server, text):
    result = upload(server, text, "problem.f").json
    assert result["status"] == "ok", result["error"]
    assert result["compile"]["compiler"] == "gcc"
    assert result["y"] == upload(server, FORTRAN, compiler="gcc").json["y"]


@pytest.mark.parametrize("equation, code, tolerance", [
    (f"{FIRST_EQUATION:72}+ 1", "line_truncated", 1e-12),
    (f"{FIRST_EQUATION} + 1/2", "integer_division", 1e-12),
    (f"{FIRST_EQUATION}*1.00000001", "single_precision", 1e-7),
])
def test_both_compilers_warn_alike_and_compute_alike(server, equation, code, tolerance):
    text = FORTRAN.replace(FIRST_EQUATION, equation)
    quick, optimized = (upload(server, text, compiler=name).json for name in ("tcc", "gcc"))
    assert quick["warnings"] == optimized["warnings"]
    assert [warning["code"] for warning in quick["warnings"]] == [code]
    assert f"Line {LINE}:" in quick["warnings"][0]["message"]
    for result in quick, optimized:
        assert result["y"] == pytest.approx(upload(server, FORTRAN).json["y"], rel=tolerance)


def test_a_truncated_line_is_named_when_it_breaks_the_compilation(server):
    result = upload(server, FORTRAN.replace(FIRST_EQUATION, f"{FIRST_EQUATION + '*(1':72})")).json
    assert result["error"]["code"] == "compile_error"
    assert "line_truncated" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("content, words", [
    (b"%PDF-1.7\n\xe2\xe3\xcf\xd3\n", "PDF"),
    (gzip.compress(FORTRAN.encode()), "archive"),
    ("function dy = rhs(t, y)\n  dy = -y;\nend\n", "MATLAB"),
    (f"module all\ncontains\n{free_form(FORTRAN)}end module\n", "inside a module"),
    (FORTRAN + "      program main\n      end\n", "main program"),
    (FORTRAN.replace(FIRST_EQUATION, "      include 'rates.inc'"), "rates.inc"),
], ids=["pdf", "gzip", "matlab", "module", "program", "include"])
def test_other_files_are_named(server, content, words):
    reply = upload(server, content, "problem.f")
    assert reply.status == 422
    assert words in reply.json["error"]["message"]
