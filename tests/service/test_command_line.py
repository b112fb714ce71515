"""The commands run, sweep, scorecard, describe and list."""

import json
import re

import pytest

from clients import rows_of
from harness import ROOT, command_line
from programs import assert_solved, c_problem, c_solver, fortran_problem, line_of


def json_of(*arguments, **options):
    process = command_line(*arguments, "--json", **options)
    assert (process.returncode, process.stderr) == (0, "")
    return json.loads(process.stdout)


def test_a_run_is_the_same_as_over_http(server):
    result = json_of("run", "medakzo", "--solver", "RADAU", "--rtol", "-5", "--atol=1d-6",
                     "--param", "N=5", "--param", "k=50", "--t-out", "1,2", "--max_steps", "900")
    served = server.run(problem="medakzo", solver="radau", rtol=1e-5, atol=1e-6, t_out=[1, 2],
                        params={"N": 5, "k": 50})
    del result["stats"]["cpu_seconds"], served["stats"]["cpu_seconds"]
    assert result == served


def test_the_report_and_the_exit_status():
    good = command_line("run", "hires", "--solver", "radau", "--rtol", "1e-7")
    assert good.returncode == 0 and "mescd" in good.stdout and "Published" in good.stdout
    failed = command_line("run", "hires", "--max-steps", "5")
    assert failed.returncode == 1 and "FAILED (max_steps)" in failed.stdout
    failed = command_line("run", "hires", "--max-steps", "5", "--csv")
    assert failed.returncode == 1 and rows_of(failed.stdout) and "max_steps" in failed.stderr


def test_files_for_the_problem_and_the_solver(tmp_path):
    (tmp_path / "decay").write_text(fortran_problem())
    (tmp_path / "midpoint.c").write_text(c_solver())
    (tmp_path / "hires").write_text("a file that only shares a built-in's name")
    result = json_of("run", "decay", "--solver", "midpoint.c", cwd=tmp_path)
    assert_solved(result)
    assert result["solver"] == "user" and result["compile"]["language"] == "fortran"
    assert_solved(json_of("run", "-", input=c_problem()))
    assert json_of("describe", "hires", cwd=tmp_path)["problem"]["neqn"] == 8


def test_a_compile_error_shows_its_line():
    source = c_problem("nowhere++;")
    process = command_line("run", "-", input=source)
    assert process.returncode == 2 and f"line {line_of(source, 'nowhere')}:" in process.stderr


@pytest.mark.parametrize("arguments, words", [
    ("rn hires", "Did you mean run?"), ("run", "no problem to solve"),
    ("run hirez", "Did you mean hires?"), ("run hires --rtl 1", "Did you mean --rtol?"),
    ("run hires --rtol", "needs a value"), ("run hires --rtol --verify", "needs a value"),
    ("run hires rober", "Unexpected"), ("run hires --param N", "NAME=VALUE"),
    ("run missing.f", "Cannot read missing.f"), ("run /", "Is a directory"),
    ("run /dev/null", "is empty"), ("run /dev/zero", "1024 KiB"),
    ("run hires --port 1", "no flag --port"), ("run hires --cpu-seconds 0", "from 0.001"),
    ("sweep hires --svg", "does not come as"), ("list everything", "Usage"),
    ("run \033[2J", r"\x1b[2J"),
])
def test_bad_input(arguments, words):
    process = command_line(*arguments.split())
    assert (process.returncode, process.stdout) == (2, "") and words in process.stderr


def test_an_error_comes_as_json_if_asked():
    process = command_line("run", "hires", "--oops", "--json")
    assert process.returncode == 2 and json.loads(process.stdout)["error"]["code"] == "bad_request"


def test_sweep_and_scorecard():
    sweep = "sweep rober --solvers radau,vode --rtols -4,-6 --repeats 1".split()
    digits = [run["mescd"] for run in json_of(*sweep)["runs"]]
    assert len(digits) == 4
    assert [float(row["mescd"]) for row in rows_of(command_line(*sweep, "--csv").stdout)] == digits
    lines = command_line(*sweep, "--ndjson").stdout.splitlines()
    assert [json.loads(line)["mescd"] for line in lines] == digits
    cut_off = command_line("sweep", "medakzo", "--sweep-seconds", "0.05")
    assert cut_off.returncode == 1 and "incomplete" in cut_off.stdout
    card = command_line("scorecard", "radau", "--problems", "hires", "--repeats", "1")
    assert card.returncode == 0 and re.search(r"hires +published +radau .* 985 ", card.stdout)


def test_list(server):
    assert json_of("list") == {**server.get("/problems").json, **server.get("/solvers").json}
    text = command_line("list").stdout
    assert re.search(r"^hires +ODE +8 ", text, re.M) and re.search(r"^radau5 ", text, re.M)
    assert "hires" not in command_line("list", "solvers").stdout


def test_the_manual_has_every_flag_of_the_help():
    assert re.fullmatch(r"ivplab \d+\.\d+\.\d+\n", command_line("--version").stdout)
    manual = (ROOT / "docs/command-line.md").read_text()
    commands = re.findall(r"^  ([a-z]+) ", command_line("--help").stdout, re.M)
    assert {"serve", "run", "sweep", "scorecard", "list"} <= set(commands)
    for command in commands:
        text = command_line(command, "--help").stdout
        for flag in re.findall(r"^  (--[\w-]+)", text, re.M):
            assert re.search(f"`{flag}[ `]", manual), flag
        settings = text.partition("Settings and limits")[2]
        for flag, default in re.findall(r"^  (--\S+) .*\(([\d.]+)\)$", settings, re.M):
            assert flag == "--workers" or re.search(f"`{flag}[ `].*\\| {default} \\|", manual), flag


def test_source_prints_a_file_as_the_compilers_get_it(tmp_path):
    hires = (ROOT / "problems/builtin/hires.c").read_text()
    (tmp_path / "saved.txt").write_text(hires, "utf-16", newline="\r\n")
    assert command_line("source", "HIRES").stdout == hires
    assert command_line("source", tmp_path / "saved.txt").stdout == hires
    assert command_line("source", "hirez").returncode == 2
