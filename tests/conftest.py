"""Shared fixtures, and the closing line of a test run."""

import pytest

from harness import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server with default limits, for tests that leave it as they found it."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


def pytest_unconfigure(config):
    stats = config.pluginmanager.get_plugin("terminalreporter").stats
    passed, failed, errors, skipped = (
        len(stats.get(outcome, [])) for outcome in ("passed", "failed", "error", "skipped")
    )
    print(f"{passed} passed, {failed + errors} failed" + (f", {skipped} skipped" * bool(skipped)))
