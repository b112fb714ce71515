"""Makes the fuzzers' first inputs from the examples and the manual.

Usage: seeds.py RECORD_REPLIES CORPUS
"""

import hashlib
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = sorted([*ROOT.glob("uploads/examples/*"), *ROOT.glob("tests/service/fortran/*")])
RUN, SWEEP, SCORECARD, DESCRIBE, UPLOAD = range(5)


def values():
    manual = (ROOT / "docs/api.md").read_text().split("### Values as typed")[1].split("\n#")[0]
    for text in [*re.findall(r"`([^`]+)`", manual), "true", "[::1]", "127.0.0.1", "radua"]:
        yield text.encode()


def request():
    source = (ROOT / "uploads/examples/ode.c").read_text()
    for operation, fields in [
        (RUN, {"problem": "hires", "solver": "radau", "rtol": "1d-7", "atol": -7, "h0": 1e-9,
               "hmax": 1, "h": "", "max_steps": "1,000,000", "plot": "1,2", "plot_points": 20,
               "t_out": [1, 2.5], "verify": True, "save": "on", "repeats": 2}),
        (RUN, {"problem": "<canary>", "solver": "<canary>", "params.<canary>": "<canary>"}),
        (RUN, {"problem": "medakzo", "params": {"N": 4}, "plot": "all", "format": "csv"}),
        (RUN, {"source": "/* </textarea><canary> */ void prob(ivp_problem *p) {}",
               "solver_source": "int solve() {}", "language": "c", "compiler": "gcc"}),
        (SWEEP, {"problem": "rober", "solvers": ["radau", "vode"], "rtols": "1e-4; 10^-6"}),
        (SCORECARD, {"solver": "dassl", "problems": "hires, pump", "rtols": [1e-4]}),
        (DESCRIBE, {"problem": "0123456789abcdef" * 2}),
        (UPLOAD, {"source": source}),
    ]:
        yield bytes([operation]) + json.dumps(fields).encode()
        yield bytes([operation]) + urlencode(fields, doseq=True).encode()


def intake():
    for path in EXAMPLES:
        choice = bytes([16 * path.name.startswith(("solver", "extrapolated"))])
        text = path.read_text()
        yield choice + text.encode()
        yield choice + text[:2000].replace("\n", "\r\n").encode("utf-16")
        yield choice + text.replace("      ", "\t").replace("-", "\u2212", 3).encode("utf-8-sig")


def diagnostics():
    flags = ["-Wall", "-fdiagnostics-plain-output", "-c"]
    commands = {".c": [["tcc", "-Wall", "-c"], ["gcc", *flags]],
                ".f": [["f2c"], ["gfortran", *flags]]}
    with tempfile.TemporaryDirectory() as folder:
        for suffix in commands:
            text = (ROOT / f"uploads/examples/ode{suffix}").read_text()
            text = text.replace("<ivp.h>", f'"{ROOT}/problems/ivp.h"')
            for damaged in [text, text.replace(")", "", 9), text.replace(" = ", " = &"),
                            text + 'asm("nonsense");\n']:
                Path(folder, "problem" + suffix).write_text(damaged)
                for command in commands[suffix]:
                    yield subprocess.run([*command, "problem" + suffix], cwd=folder,
                                         capture_output=True).stderr[:4000]


def reply():
    with tempfile.TemporaryDirectory() as folder:
        problems = ["vdpol", "chemakzo", "tanks", "caraxis"]
        subprocess.run([Path(sys.argv[1]).resolve(), *problems], cwd=folder, check=True)
        for path in Path(folder).iterdir():
            yield from (bytes([choice]) + path.read_bytes() for choice in range(3))


for seeds in [values, request, intake, diagnostics, reply]:
    corpus = Path(sys.argv[2], seeds.__name__)
    corpus.mkdir(parents=True, exist_ok=True)
    for seed in seeds():
        (corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
