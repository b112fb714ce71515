"""Killed processes, clients that leave, missing layers and an ordinary user."""

import json
import os
import shutil
import signal
import socket
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import BUILD, Server
from programs import (COMPILERS, assert_solved, c_problem, children_of, error_code, fortran_problem,
                      process_status, wait_for)

ENDLESS_RUN = {"source": c_problem("for (;;);")}
ENDLESS_COMPILATION = {
    "source": "#if __INCLUDE_LEVEL__ < 40\n#include __FILE__\n#include __FILE__\n#endif\n",
    "language": "c", "compiler": "gcc",
}
PATIENT = "--workers 1 --cpu-seconds 100 --compile-seconds 100".split()

each_stage = pytest.mark.parametrize("job", [ENDLESS_RUN, ENDLESS_COMPILATION], ids=["run", "cc1"])


@pytest.fixture(params=[[], ["--disable-layers", "namespaces"]], ids=["all", "no namespaces"])
def lone(request, tmp_path):
    with Server(tmp_path, *PATIENT, *request.param) as server:
        if error_code(server.run(source=c_problem())) == "unavailable":
            pytest.skip("this host cannot confine a compiler with these layers")
        yield server


def workers_of(server):
    return children_of(server.process.pid)


def busy_processes(server, job):
    """Waits until the job is in its endless stage, and returns that stage's processes."""
    def find():
        children = children_of(*workers_of(server))
        if job is ENDLESS_COMPILATION:
            return (tools := children_of(*children)) and children + tools
        return [pid for pid in children if may_not_fork(pid)]
    return wait_for(find)


def may_not_fork(pid):
    try:
        return "Max processes 0 " in " ".join(Path(f"/proc/{pid}/limits").read_text().split())
    except OSError:
        return False


def wait_until_gone(pids):
    wait_for(lambda: not any(map(process_status, pids)))


def send(server, job):
    body = json.dumps(job)
    client = socket.create_connection(("127.0.0.1", server.port))
    client.sendall(f"POST /run HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n"
                   f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
                   f"{body}".encode())
    return client


def test_an_idle_worker_is_replaced_unnoticed(lone):
    for _ in range(3):
        os.kill(*workers_of(lone), signal.SIGKILL)
        assert_solved(lone.run(source=c_problem()))


def test_a_killed_worker_takes_its_job_along_and_the_request_is_answered(lone):
    with ThreadPoolExecutor() as threads:
        answer = threads.submit(lone.post, "/run", ENDLESS_RUN)
        processes = busy_processes(lone, ENDLESS_RUN)
        os.kill(*workers_of(lone), signal.SIGKILL)
        assert (answer.result().status, error_code(answer.result().json)) == (503, "unavailable")
    wait_until_gone(processes)
    assert_solved(lone.run(source=c_problem()))


def scratch_folders():
    return {path for place in ("/dev/shm", "/tmp") for path in Path(place).glob(".ivplab-*")}


def test_a_killed_worker_leaves_no_compiler_and_no_files(lone):
    before = scratch_folders()
    with send(lone, ENDLESS_COMPILATION):
        processes = busy_processes(lone, ENDLESS_COMPILATION)
        its_folders = scratch_folders() - before
        os.kill(*workers_of(lone), signal.SIGKILL)
        wait_until_gone(processes)
    wait_for(lambda: not its_folders & scratch_folders())


@each_stage
def test_nothing_outlives_a_killed_server(lone, job):
    with send(lone, job):
        processes = busy_processes(lone, job) + workers_of(lone)
        lone.process.kill()
        wait_until_gone(processes)


@each_stage
def test_a_job_ends_when_its_client_leaves(lone, job):
    workers = workers_of(lone)
    with send(lone, job):
        processes = busy_processes(lone, job)
    wait_until_gone(processes)
    assert_solved(lone.run(source=c_problem()))
    assert workers_of(lone) == workers


def test_a_running_job_has_no_privileges(lone):
    with send(lone, ENDLESS_RUN):
        pid, = busy_processes(lone, ENDLESS_RUN)
        wait_for(lambda: process_status(pid)["Seccomp_filters"] >
                 process_status(lone.process.pid)["Seccomp_filters"])
        status = process_status(pid)
    assert status["NoNewPrivs"] == "1" and int(status["CapPrm"], 16) == 0
    assert "0" not in status["Uid"].split()


def test_without_both_layers_uploads_are_refused_with_the_reason(tmp_path):
    with Server(tmp_path, "--disable-layers", "namespaces,landlock") as server:
        assert server.run(problem="hires")["status"] == "ok"
        reply = server.post("/run", {"source": c_problem()})
        assert (reply.status, error_code(reply.json)) == (503, "unavailable")
        assert "Landlock" in reply.json["error"]["message"]


def test_installed_and_as_an_ordinary_user():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o777)
        for program, place in ("ivplab", "bin"), ("ivplab-worker", "libexec/ivplab"):
            (folder / place).mkdir(parents=True)
            shutil.copy(BUILD / program, folder / place)
        user = {"user": 54321, "group": 54321, "extra_groups": []} if os.getuid() == 0 else {}
        with Server(folder, program=folder / "bin/ivplab", cwd="/", **user) as server:
            for compiler in COMPILERS:
                assert_solved(server.run(source=c_problem(), compiler=compiler))
                assert_solved(server.run(source=fortran_problem(), compiler=compiler))
            (folder / "canary").write_text("")
            source = c_problem(top=f'#include "{folder}/canary"')
            assert error_code(server.run(source=source)) == "compile_error"


def test_the_server_and_its_idle_workers_are_small(tmp_path):
    with Server(tmp_path) as server:
        assert_solved(server.run(source=fortran_problem()))
        pids = [server.process.pid, *workers_of(server)]
        assert sum(int(process_status(pid)["VmRSS"].split()[0]) for pid in pids) < 50_000
