"""Two replicas on one data directory, behind real HAProxy with deploy/haproxy.cfg."""

import grp
import math
import os
import pwd
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from clients import ENDLESS, NDJSON, begin, wait_for_load
from harness import ROOT, Server
from programs import assert_solved, c_problem, wait_for

CLIENTS, REQUESTS = 6, 120


class Proxy(Server):
    def __init__(self, folder, first, second):
        self.log_path = folder / "proxy.log"
        program = shutil.which("haproxy") or "/usr/sbin/haproxy"
        with socket.create_server(("127.0.0.1", 0)) as listener, open(self.log_path, "wb") as log:
            self.port = listener.getsockname()[1]
            environment = {"IVPLAB_LISTEN": f"fd@{listener.fileno()}",
                           "IVPLAB_FIRST": f"127.0.0.1:{first.port}",
                           "IVPLAB_SECOND": f"127.0.0.1:{second.port}",
                           "IVPLAB_PROXY_USER": pwd.getpwuid(os.getuid()).pw_name,
                           "IVPLAB_PROXY_GROUP": grp.getgrgid(os.getgid()).gr_name}
            self.process = subprocess.Popen(
                [program, "-db", "-f", ROOT / "deploy/haproxy.cfg"], env=environment,
                pass_fds=[listener.fileno()], stdout=log, stderr=log)

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def site(tmp_path):
    """The proxy and its two replicas."""
    with ExitStack() as stack:
        replicas = []
        for name in ["first", "second"]:
            (tmp_path / name).mkdir()
            (tmp_path / "data").mkdir(exist_ok=True)
            (tmp_path / name / "data").symlink_to(tmp_path / "data")
            replicas.append(stack.enter_context(Server(
                tmp_path / name, "--trusted-proxies", "127.0.0.1", "--allowed-hosts", "ivp.test")))
        yield stack.enter_context(Proxy(tmp_path, *replicas)), *replicas


def runs_logged(replica):
    return replica.log_path.read_text().count("POST /run 200")


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_no_answer_is_lost_with_a_replica(site, ending):
    proxy, doomed, survivor = site
    upload = doomed.post("/uploads", {"source": c_problem()}).json["id"]
    kept = doomed.run(problem="hires", save=True)

    def solve(number):
        # Each has an answer of its own, and sleeps so that some are under way at the end.
        source = c_problem(init=f"y[0] = {number};", prob="usleep(10000);")
        return proxy.run(source=source, plot="none", save=number % 4 == 0)

    with ThreadPoolExecutor(CLIENTS) as clients:
        answers = clients.map(solve, range(1, REQUESTS + 1))
        wait_for(lambda: runs_logged(doomed) > 10 and doomed.get("/healthz").json["busy"])
        getattr(doomed.process, ending)()
        answers = list(answers)
    doomed.process.wait(30)

    for number, result in enumerate(answers, 1):
        assert result["y"] == [pytest.approx(number / math.e, rel=1e-4)]
        if number % 4 == 0:
            assert proxy.get(f"/runs/{result['id']}").json["y"] == result["y"]
    assert runs_logged(survivor) > REQUESTS / 2
    assert proxy.get(f"/runs/{kept['id']}").json["y"] == kept["y"]
    assert_solved(proxy.run(problem=upload))


def test_a_run_that_is_under_way_is_repeated_on_the_other_replica(site):
    proxy, *replicas = site
    with ThreadPoolExecutor(1) as client:
        answer = client.submit(proxy.run, source=c_problem(prob="sleep(1);"))
        [busy] = wait_for(lambda: [r for r in replicas if r.get("/healthz").json["busy"]])
        busy.process.kill()
        assert_solved(answer.result())


def test_the_proxy_passes_on_names_addresses_streams_and_hang_ups(site):
    proxy, *replicas = site
    own_page = {"Host": "ivp.test", "Origin": "https://ivp.test", **NDJSON}
    sweep = proxy.post("/sweep", {"problem": "hires", "solvers": "radau5", "rtols": [1e-4, 1e-6]},
                       own_page)
    assert (sweep.status, len(sweep.text.splitlines())) == (200, 2)
    assert proxy.get("/metrics").status == proxy.get("/%6detrics/").status == 404

    with begin(proxy, "/run", ENDLESS, {"X-Forwarded-For": "127.0.0.9"}, source="127.0.0.7"):
        [busy] = wait_for(lambda: [r for r in replicas if r.get("/healthz").json["busy"]])
    wait_for_load(busy, 0)
    wait_for(lambda: " 127.0.0.7 POST /run " in busy.log_path.read_text())
    assert "time_limit" not in busy.get("/metrics").text
