"""Measures the service against peers that take turns with it, and how auto scales.

Usage: service.py [upload] [rate] [memory] [scaling] [largest]
"""

import json
import math
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import BUILD, ROOT, Server

UPLOADS, RATE_ROUNDS, RATE_SECONDS, SCALING_ROUNDS = 60, 5, 2, 3
HIRES = {"problem": "hires", "plot": "none"}


def row(what, value, detail, least=None, most=None):
    met = value >= least if least else value <= most
    target = f">= {least}" if least else f"<= {most}"
    print(f"{what:48} {value:6.2f}  {target:8} {'met' if met else 'MISSED':7} {detail}", flush=True)
    return {"what": what, "value": value if math.isfinite(value) else None, "target": target,
            "met": met, "detail": detail}


def output_of(*command, **options):
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE,
                          text=True, timeout=600, **options).stdout


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def upload(server, folder):
    """From the opening of a connection to the answer's last byte, with the default plot."""
    for name, comment, compiler, target in [("ode.f", "C {}\n", "gfortran", 5),
                                            ("ode.c", "// {}\n", "gcc", 3)]:
        path = ROOT / "uploads/examples" / name
        command = [f"/usr/bin/{compiler}", "-O2", "-c", "-I", ROOT / "problems", path]
        ours, theirs = [], []
        for number in range(UPLOADS):
            fields = {"source": path.read_text() + comment.format(number)}
            seconds, reply = timed(server.post, "/run", fields)
            assert reply.json["status"] == "ok" and not reply.json["compile"]["cached"]
            ours.append(seconds)
            theirs.append(timed(subprocess.run, command, cwd=folder, check=True)[0])
        ours, theirs = median(ours), median(theirs)
        yield row(f"{compiler} -O2 -c / upload to answer, {name}", theirs / ours,
                  f"{1000 * theirs:.1f} ms / {1000 * ours:.2f} ms", least=target)


def rate(server, folder):
    """As many connections as workers, and as many processes for the peer."""
    workers = server.get("/healthz").json["workers"]
    script = folder / "post.lua"
    script.write_text(f"wrk.method = 'POST'\nwrk.body = '{json.dumps(HIRES)}'\n")
    ours, theirs = [], []
    for _ in range(RATE_ROUNDS):
        report = output_of("wrk", "-t1", f"-c{workers}", f"-d{RATE_SECONDS}s", "-s", script,
                           server.url + "/run")
        assert "Non-2xx" not in report and "Socket errors" not in report, report
        ours.append(float(re.search(r"Requests/sec:\s*(\S+)", report)[1]))
        theirs.append(float(output_of(BUILD / "jail_rate", RATE_SECONDS, workers).split()[0]))
    assert 'status="failed"' not in server.get("/metrics").text
    yield row("POST /run for hires / empty confined children", median(ours) / median(theirs),
              f"{median(ours):.0f} / {median(theirs):.0f} a second, {workers} at once", least=0.333)


def memory(server, folder):
    """The resident sets are simply added, so that shared pages count once for each process."""
    assert server.run(**HIRES)["status"] == "ok"
    threads = Path(f"/proc/{server.process.pid}/task")
    workers = [pid for path in threads.glob("*/children") for pid in path.read_text().split()]
    own, *theirs = (
        int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
        for pid in [server.process.pid, *workers])
    assert theirs
    yield row("MB of the server and its idle workers", own + sum(theirs),
              f"{own:.1f} + {len(theirs)} x {median(theirs):.1f}", most=50)


def scaling(server, folder):
    """CPU time, and what the run adds to the peak of its process's resident set."""
    for problem, parameter, value, per_step in [("medakzo", "N", 200, False),
                                                ("periodic", "N", 200, False),
                                                ("flowmol", "M", 100, True)]:
        pairs = [[json.loads(output_of(BUILD / "one_run", problem, parameter, size))
                  for size in (value, 10 * value)] for _ in range(SCALING_ROUNDS)]
        small, large = (min(runs, key=lambda run: run["seconds"]) for runs in zip(*pairs))
        what = f"{problem}, {large['neqn']} / {small['neqn']} equations"
        ratio = large["seconds"] / small["seconds"]
        costs = " / ".join("{seconds:.4f} s, {steps} steps of {method}".format(**run)
                           for run in (large, small))
        if per_step:
            ratio *= small["steps"] / large["steps"]
        yield row(f"{what}: time{' per step' * per_step}", ratio, costs, most=20)
        yield row(f"{what}: memory", large["kb"] / small["kb"],
                  f"{large['kb']} KB / {small['kb']} KB", most=12)


def largest(server, folder):
    """Through the server, with its default limits."""
    result = server.run(problem="medakzo", params={"N": 50000})
    solved = result["status"] == "ok"
    detail = f"{result['stats']['steps']} steps" if solved else result["error"]["message"]
    yield row("CPU seconds of medakzo with 100000 equations",
              result["stats"]["cpu_seconds"] if solved else math.inf, detail, most=20)


def main():
    parts = {part.__name__: part for part in [upload, rate, memory, scaling, largest]}
    chosen = sys.argv[1:] or list(parts)
    if not set(chosen) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        machine = server.get("/healthz").json["machine"]
        print(machine)
        rows = [result for name in chosen for result in parts[name](server, Path(folder))]
    (BUILD / "bench-service.json").write_text(json.dumps({"machine": machine, "rows": rows}) + "\n")


main()
