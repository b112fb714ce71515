"""Small uploads for y' = -y, y(0) = 1 on [0, 1], with room for more code; and process watching."""

import math
import time
from pathlib import Path

import pytest

ANSWER = pytest.approx(math.exp(-1), rel=1e-4)
COMPILERS = ["tcc", "gcc"]
C_HEADERS = "ivp.h math.h stdio.h stdlib.h string.h unistd.h sys/syscall.h".split()


def c_problem(feval="", top="", init="", prob="", headers=C_HEADERS):
    includes = "".join(f"#include <{header}>\n" for header in headers)
    return f"""{includes}{top}
static void init(int neqn, double t, double *y, double *yprime)
{{
    y[0] = 1;
    {init}
}}
static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{{
    f[0] = -y[0];
    {feval}
    return 0;
}}
void prob(ivp_problem *p)
{{
    p->name = "decay"; p->type = IVP_ODE; p->neqn = 1; p->t0 = 0; p->tend = 1;
    p->init = init; p->feval = feval;
    {prob}
}}
"""


def c_solver(start="", top=""):
    """The midpoint rule in 1000 steps, for one equation."""
    includes = "".join(f"#include <{header}>\n" for header in ["ivp_solver.h", *C_HEADERS])
    return f"""{includes}{top}
int solve(const ivp_problem *p, ivp_run *run)
{{
    {start}
    double h = (run->tend - run->t) / 1000, f, middle;
    for (int i = 999; i >= 0; i--) {{
        p->feval(1, run->t, run->y, run->yprime, &f);
        middle = run->y[0] + h / 2 * f;
        p->feval(1, run->t + h / 2, &middle, run->yprime, &f);
        run->y[0] += h * f;
        run->t = run->tend - i * h;
        ivp_accept(run);
    }}
    return 0;
}}
"""


def fortran_problem(feval="", declare="", init="", more=""):
    """Fixed form. Statements get their six blanks here, and long ones are continued."""
    text = f"""integer function pidate()
pidate = 20060828
end
subroutine prob(fullnm,problm,type,neqn,ndisc,t,numjac,mljac,mujac,nummas,mlmas,mumas,ind)
character*(*) fullnm, problm, type
double precision t(0:*)
logical numjac
fullnm = 'Decay'
problm = 'decay'
type = 'ODE'
neqn = 1
ndisc = 0
t(0) = 0d0
t(1) = 1d0
numjac = .true.
mljac = 1
mujac = 1
end
subroutine init(neqn, t, y, yprime, consis)
double precision t, y(neqn), yprime(neqn)
{declare}
y(1) = 1d0
{init}
end
subroutine feval(neqn, t, y, yprime, f, ierr, rpar, ipar)
double precision t, y(neqn), yprime(neqn), f(neqn)
{declare}
f(1) = -y(1)
{feval}
end
subroutine settolerances(neqn, rtol, atol, tolvec)
end
subroutine setoutput(neqn, solref, printsolout, nindsol, indsol)
end
{more}"""
    cards = [
        ("     +" if start else "      ") + line[start:start + 66]
        for line in text.splitlines()
        for start in range(0, len(line), 66)
    ]
    return "\n".join(cards) + "\n"


def line_of(source, words):
    return next(n for n, line in enumerate(source.splitlines(), 1) if words in line)


def error_code(result):
    return result.get("error", {}).get("code")


def warning_codes(result):
    return [warning["code"] for warning in result["warnings"]]


def assert_solved(result):
    assert result["status"] == "ok", result.get("error")
    assert result["y"] == [ANSWER]


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def process_status(pid):
    """The fields of /proc/PID/status, or nothing once the process has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return {}
    status = {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}
    return {} if status["State"].startswith("Z") else status


def children_of(*parents):
    pids = (int(path.name) for path in Path("/proc").iterdir() if path.name.isdigit())
    return [pid for pid in pids if int(process_status(pid).get("PPid", -1)) in parents]
