"""Sends mixed requests to a server of its own on loopback. Fails for any wrong or lost answer, and
for growth of memory, descriptors or threads in the server and its workers."""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass

from clients import wait_for_load
from harness import Server
from programs import children_of, process_status, wait_for
from visits import SERVER_FLAGS, VISITS, Visitor

ROUNDS = 10
WARM_ROUNDS = 2  # in which the cache and the allocator's arenas fill
MAX_GROWTH_KB = 2048  # over 40,000 requests, a leak of 53 bytes in each


@dataclass
class Footprint:
    server_kb: int
    workers_kb: int
    descriptors: int
    threads: int


def footprint(server):
    """Of the server at rest. Memory is what is resident and no file's."""
    pid = server.process.pid
    wait_for_load(server, 0)
    wait_for(lambda: "\nivplab_connections 1\n" in server.get("/metrics").text)
    workers = children_of(pid)
    assert not children_of(*workers), "a job outlived its request"

    def measure():
        time.sleep(0.2)
        memory = [int(process_status(p)["RssAnon"].split()[0]) for p in [pid, *workers]]
        return memory[0], sum(memory[1:]), count_descriptors([pid, *workers]), threads(pid)
    return Footprint(*map(min, measure(), measure(), measure()))


def count_descriptors(pids):
    """Only root may look at a worker's."""
    folders = [f"/proc/{pid}/fd" for pid in pids]
    return sum(len(os.listdir(folder)) for folder in folders if os.access(folder, os.R_OK))


def threads(pid):
    return int(process_status(pid)["Threads"])


def visit_all(visitor, numbers, seed, deadline):
    """Returns the visits that were made, by kind, and the faults. A number fixes its visit."""
    made, faults = Counter(), []
    for number in numbers:
        if time.monotonic() > deadline or len(faults) >= 3:
            break
        chance = random.Random(f"{seed} {number}")
        [visit] = chance.choices(list(VISITS), VISITS.values())
        try:
            visit(visitor, chance)
        except Exception as error:
            faults.append(f"request {number}, {visit.__name__}: {error!r:.600}")
            visitor.close()
        made[visit.__name__] += 1
    visitor.close()
    return made, faults


def soak(server, options):
    deadline = time.monotonic() + options.seconds
    visitors = [Visitor(server, number) for number in range(options.clients)]
    made, faults, footprints = Counter(), [], []
    print("requests  server KB  workers KB  descriptors  threads")
    for done in range(1, ROUNDS + 1):
        numbers = iter(range(made.total(), options.requests * done // ROUNDS))
        with ThreadPoolExecutor(options.clients) as clients:
            for its_made, its_faults in clients.map(
                    lambda visitor: visit_all(visitor, numbers, options.seed, deadline), visitors):
                made += its_made
                faults += its_faults
        if faults or time.monotonic() > deadline:
            return made, faults or [f"not done in {options.seconds} s"]
        footprints.append(footprint(server))
        print("{:8} {:10} {:11} {:12} {:8}".format(made.total(), *astuple(footprints[-1])),
              flush=True)
    return made, growth(footprints[WARM_ROUNDS - 1:]) + server_faults(server)


def growth(footprints):
    """The least of the last three against the first, since free memory returns in bursts."""
    allowed = {"server_kb": MAX_GROWTH_KB, "workers_kb": 64, "descriptors": 0, "threads": 0}
    grown = {name: min(getattr(late, name) for late in footprints[-3:])
             - getattr(footprints[0], name) for name in allowed}
    return [f"{name} grew by {grown[name]}" for name in allowed if grown[name] > allowed[name]]


def server_faults(server):
    metrics = server.get("/metrics").text
    checks = {"a worker died": "\nivplab_worker_restarts_total 0\n" in metrics,
              "there were internal errors": 'status="500"' not in metrics}
    server.stop()
    checks["the server did not end cleanly"] = server.process.returncode == 0
    checks["the log holds more than requests"] = all(
        line[:4].isdigit() for line in server.log_path.read_text().splitlines())
    return [fault for fault, passed in checks.items() if not passed]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=50000)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=int, default=1800, help="after which it gives up")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, Server(folder, *SERVER_FLAGS) as server:
        made, faults = soak(server, options)
    print(", ".join(f"{count} {name}" for name, count in made.most_common()))
    print(*faults, f"{made.total()} requests in {time.monotonic() - start:.0f} s, "
          f"{len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
