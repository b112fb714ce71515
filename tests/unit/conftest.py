"""Runs each cmocka program once, and reports each of its tests on its own."""

import os
import re
import subprocess

import pytest

from harness import BUILD, ROOT


def pytest_collect_file(parent, file_path):
    if file_path.name.endswith("_test.c"):
        return CmockaProgram.from_parent(parent, path=file_path)
    return None


class CmockaProgram(pytest.File):
    def collect(self):
        process = subprocess.run(
            [BUILD / "tests" / self.path.stem], cwd=ROOT, timeout=600, text=True, errors="replace",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            env={**os.environ, "CMOCKA_MESSAGE_OUTPUT": "STDOUT"},
        )
        reports = re.split(r"^\[ RUN +\] ", process.stdout, flags=re.M)[1:]
        verdicts = [bool(re.search(r"^\[ +OK \] ", report, re.M)) for report in reports]
        for report, passed in zip(reports, verdicts):
            name = report.split("\n", 1)[0]
            yield CmockaTest.from_parent(self, name=name, complaint=None if passed else report)
        # A leak report or a crash outside any test shows only in the exit status.
        if not reports or (process.returncode != 0 and all(verdicts)):
            complaint = f"exit status {process.returncode}\n{process.stdout[-6000:]}"
            yield CmockaTest.from_parent(self, name="exit", complaint=complaint)


class CmockaTest(pytest.Item):
    def __init__(self, *, complaint, **arguments):
        super().__init__(**arguments)
        self.complaint = complaint

    def runtest(self):
        if self.complaint:
            pytest.fail(self.complaint, pytrace=False)

    def reportinfo(self):
        return self.path, 0, self.name
