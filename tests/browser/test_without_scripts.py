"""The plain forms, in a browser with scripts switched off."""

import pytest

from browser.chromium import Browser
from harness import ROOT


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("plain"), scripts=False)
    yield browser
    browser.driver.quit()


def test_run(plain, server):
    plain.open(server.url)
    assert not plain.all("body.scripted")
    plain.choose("#problem", "rober")
    plain.choose("#solver", "radau5")
    plain.press("Run")
    assert float(plain.text("#mescd")) > 5
    assert plain.find("#plots svg").is_displayed()
    assert len(plain.all("#components tbody tr")) == 3
    assert (plain.value("#problem"), plain.value("#solver")) == ("rober", "radau5")
    plain.press("Permalink")
    assert plain.text("#permalink").startswith("/runs/")


def test_a_refused_file_comes_back_to_be_mended(plain, server, tmp_path):
    source = (ROOT / "uploads/examples/ode.f").read_text()
    (tmp_path / "ode.f").write_text(source.replace("neqn = 3", "neqn = = 3"))
    plain.open(server.url)
    plain.press("Your own problem")
    plain.find("#source-file").send_keys(str(tmp_path / "ode.f"))
    plain.press("Run")
    line = source[: source.index("neqn = 3")].count("\n") + 1
    assert f"line {line}" in plain.text("#refusal")
    area = plain.find("#source")
    plain.script("arguments[0].value = arguments[0].value.replace('= =', '=')", area)
    plain.press("Run")
    assert float(plain.text("#mescd")) > 4


def test_sweep(plain, server):
    plain.open(server.url + "/?problem=hires&solvers=radau5,vode&rtols=1e-5,1e-7")
    plain.press("Work-precision")
    assert "vode" in plain.text("#work-precision svg")
    assert len(plain.all("#work-precision tbody tr")) == 4


def test_scorecard(plain, server):
    plain.open(server.url + "/scorecard")
    plain.choose("#solver", "radau")
    plain.click("[name=problems][value=hires]")
    plain.press("Score the solver")
    assert "3 of 3 runs solved" in plain.text("#scorecard header")
    assert "7.11" in plain.text("#scorecard tbody")


def test_run_from_the_catalogue(plain, server):
    plain.open(server.url + "/problems")
    plain.click("a[href='/problems/vdpol']")
    assert "y_1" in plain.text(".prose")
    plain.until(lambda: plain.read(".preview", "naturalWidth"), "the plot")
    plain.press("Run")
    assert plain.text("#result .badge") == "Solved"
