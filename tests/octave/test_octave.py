"""The MATLAB interface in real Octave, from a copy of only the files that get installed."""

import json
import math
import os
import shutil
import subprocess

import pytest

from harness import IVPLAB, ROOT

EXAMPLES = ROOT / "uploads" / "examples"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    top = tmp_path_factory.mktemp("octave")
    listing = subprocess.check_output(["make", "-s", "matlab-files"], cwd=ROOT, text=True)
    for name in listing.split():
        (top / "share" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, top / "share" / name)
    shutil.copy(EXAMPLES / "ide.c", top)
    (top / "share/build").symlink_to(IVPLAB.parent)
    (top / "dae.f").write_text((EXAMPLES / "dae.f").read_text(), "utf-16", newline="\r\n")
    return top


def octave(folder, script):
    """Runs the script, and returns what it leaves in `out`."""
    (folder / "script.m").write_text(
        f"addpath('{folder}/share/problems/matlab');\n{script}\n"
        "printf('\\n%s', jsonencode(out));\n"
    )
    process = subprocess.run(
        ["octave-cli", "--norc", "--no-history", "--quiet", "script.m"],
        cwd=folder, env={**os.environ, "IVPLAB_MEX_DIR": str(folder / "mex")},
        capture_output=True, text=True, timeout=600,
    )
    assert process.returncode == 0, process.stdout + process.stderr
    return json.loads(process.stdout.rsplit("\n", 1)[1])


def test_the_calls_on_a_builtin(folder):
    out = octave(folder, """
        m = minterface('ROBER');
        out.prob = m('Prob');
        [out.y0, out.yp0, out.consistent] = m('Init', 3, 0);
        [out.atol, out.rtol] = m('Tolerances', 3, 1e-5, 1e-4);
        [out.f, out.ierr, out.rpar, out.ipar] = m('Feval', 3, 0, [1 1 0], [], [2.5 3], 7);
        out.j = m('Jeval', 4, 3, 0, [1 1 0], [], 0, 0);
        out.m = m('Meval', 3, 3, 0, [1 1 0], [], 0, 0);
        out.sum = sum(m('Solut', 3, out.prob.t(end)));
        [out.mescd, out.scd] = m('Report', 3, [1 1 1], [1 1.001 1], 'rober', false, 9e-6, 1e-6);
        [~, out.stats] = odetest('rober', 'ode15s', 1e-14, 1e-8);
    """)
    assert [out["prob"][key] for key in ("problm", "type", "t")] == ["rober", "ODE", [0, 1e11]]
    assert (out["y0"], out["yp0"], out["consistent"]) == ([1, 0, 0], [-0.04, 0.04, 0], True)
    assert (out["atol"], out["rtol"]) == (1e-5, 1e-4)
    assert out["f"] == pytest.approx([-0.04, 0.04 - 3e7, 3e7])
    assert (out["ierr"], out["rpar"], out["ipar"]) == (0, [2.5, 3], 7)
    assert out["j"] == [[-0.04, 0, 1e4], [0.04, -6e7, -1e4], [0, 6e7, 0], [0, 0, 0]]
    assert out["m"] == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert out["sum"] == pytest.approx(1)
    assert (out["mescd"], out["scd"]) == pytest.approx((4, 3))
    assert out["stats"]["scd"] > 4 and out["stats"]["jac_evals"] > 0


def test_handles_keep_their_own_parameters(folder):
    out = octave(folder, """
        small = minterface('medakzo', struct('N', 5));
        usual = minterface('medakzo');
        probs = [small('Prob'), usual('Prob'), small('Prob')];
        out.neqn = [probs.neqn];
        out.solref = [probs.solref];
        [out.y0, ~] = small('Init', 10, 0);
        try, minterface('medakzo', struct('M', 5)); catch e, out.unknown = e.message; end
        try, minterface('medakzo', struct('N', 'x')); catch e, out.text = e.identifier; end
    """)
    assert (out["neqn"], out["solref"]) == ([10, 400, 10], [False, True, False])
    assert out["y0"] == [0, 1] * 5
    assert "N" in out["unknown"] and out["text"] == "ivplab:argument"


def test_a_fortran_dae_with_a_restart_and_an_ide_in_c(folder):
    out = octave(folder, """
        function plot(x, y), global plotted; plotted = [rows(y), y(end)]; end
        global plotted
        [sol, out.dae] = odetest('dae.f', 'ode15s', 1e-8, 1e-8, 2);
        out.y = sol.y(:, end);
        out.plotted = plotted;
        out.restarted = any(abs(sol.x - 1) < 1e-14);
        [sol, out.ide] = idetest('ide.c', 'ode15i', 1e-8, 1e-8);
        out.speed = sol.y(2, end);
        [~, out.implicit_dae] = idetest('dae', 'ode15i', 1e-8, 1e-8);
        m = minterface('ide.c');
        [~, out.ierr] = m('Feval', 2, 0, [-1 0], [0 0], [], []);
        out.builds = numel(glob('mex/ivp_dae_*'));
    """)
    voltage = 0.5 - (0.5 + math.exp(-2)) * math.exp(-2)
    assert out["y"] == pytest.approx([voltage, -voltage / 2], abs=1e-6)
    assert out["plotted"] == [1, out["y"][1]]
    assert out["speed"] == pytest.approx(3, abs=1e-5)
    assert (out["restarted"], out["ierr"], out["builds"]) == (True, -1, 1)
    for run in "dae", "ide", "implicit_dae":
        assert 5.5 < out[run]["mescd"] < 12
        assert out[run]["f_evals"] > out[run]["steps"] > 10


def test_a_changed_file_is_built_again_and_sees_rpar(folder):
    changed = (EXAMPLES / "dae.f").read_text().replace(
        "      f(1) = y(2)\n", "      f(1) = rpar(2)\n      ipar(1) = ipar(1) + 1\n"
    )
    (folder / "changed").mkdir()
    (folder / "changed" / "dae.f").write_text(changed)
    out = octave(folder, """
        old = minterface('dae.f');
        new = minterface('changed/dae.f');
        [out.new, ~, ~, out.ipar] = new('Feval', 2, 0, [0 3], [], [0 7], int32(4));
        out.old = old('Feval', 2, 0, [0 3], [], [0 7], 4);
    """)
    assert out == {"new": [7, -5], "ipar": 5, "old": [3, -5]}


def test_wrong_arguments_raise_errors(folder):
    (folder / "broken.f").write_text("      x = (\n      end\n")
    cases = {
        "m()": "CALL is missing",
        "m(1)": "row of characters",
        "m('Solve')": "no call 'Solve'",
        "m('Prob', 1)": "too many inputs",
        "[a, b] = m('Prob')": "too many outputs",
        "m('Init', 3, 0)": "must be 2",
        "m('Init', NaN, 0)": "must be 2",
        "m('Feval', 2, 0)": "Y is missing",
        "m('Feval', 2, [], [1 1], [1 1])": "T has 0 entries",
        "m('Feval', 2, 0, 1, [1 1])": "Y has 1 entries",
        "m('Feval', 2, 0, [1 1], [])": "YP has 0 entries",
        "m('Feval', 2, 0, single([1 1]), [1 1])": "class double",
        "m('Feval', 2, 0, sparse([1 1]), [1 1])": "full",
        "m('Feval', 2, 0, [1 1i], [1 1])": "real",
        "m('Feval', 2, 0, {1, 1}, [1 1])": "class double",
        "m('Feval', 2, 0, [1 1], [1 1], 0, 0.5)": "IPAR",
        "m('Feval', 2, 0, [1 1], [1 1], zeros(1e6, 1), 0)": "RPAR",
        "m('Jeval', 1, 2, 0, [1 1], [1 1])": "LDIM is 1",
        "m('Meval', 1e12, 2, 0, [1 1], [1 1])": "LDIM",
        "m('Tolerances', 2, -1, 1)": "ATOL must be positive",
        "m('Report', 2, [1 1], [1 NaN], 'rocket', 0, 1, 1)": "Y(2) is not finite",
        "m('Report', 2, [1 1], [1 1], 'hires', 0, 1, 1)": "PROBNM",
        "minterface('nothing')": "hires",
        "minterface('broken.f')": "does not compile",
        "odetest(m)": "idetest",
        "odetest('dae.f', 'ode45')": "singular",
        "idetest(m, 'nothing')": "SOLVER",
        "idetest(m, 'ode15i', 1, 1, 3)": "COMPONENT",
        "idetest(m, @(f, span, y, yp, options) deal([0; 1], [y'; y']))": "failed at t = 1",
    }
    attempts = "".join(
        f"try, {call}; out{{end + 1}} = ''; catch e, out{{end + 1}} = e.message; end\n"
        for call in cases
    )
    messages = octave(folder, "m = minterface('ide.c'); out = {};\n" + attempts)
    assert len(messages) == len(cases)
    for (call, expected), message in zip(cases.items(), messages):
        assert expected in message, call
