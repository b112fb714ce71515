"""The workbench's main paths."""

import csv
import json
import subprocess
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest
from selenium.webdriver import ActionChains, Keys

from harness import ROOT, Server
from programs import c_solver

EXAMPLES = ROOT / "uploads/examples"
DECAY = """#include <ivp.h>
static double k;
static void init(int neqn, double t, double *y, double *yprime) { y[0] = 1; }
static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    f[0] = -k * y[0];
    return 0;
}
void prob(ivp_problem *p)
{
    k = ivp_param(p, "k", 1);
    p->name = "decay";
    p->type = IVP_ODE;
    p->neqn = 1;
    p->tend = 2;
    p->init = init;
    p->feval = feval;
}
"""


def paste(page, server, source):
    page.open(server.url)
    page.choose("#problem", "")
    page.edit("", source)


def first_value(page):
    return float(page.text("#components td"))


def test_pick_and_run(page, server):
    page.open(server.url)
    page.choose("#problem", "hires")
    page.choose("#solver", "radau")
    page.fill("#rtol", "1e-7")
    page.work()
    expected = server.run(problem="hires", solver="radau", rtol=1e-7)
    assert page.text("#mescd") == f"{expected['mescd']:.2f}"
    assert first_value(page) == expected["y"][0]
    assert len(page.all("#components tbody tr")) == 8
    assert "7.11" in page.text("#published")
    assert "solver=radau" in page.driver.current_url
    assert not page.script("return window.CodeMirror || window.katex")


def test_rober_gets_logarithmic_time_and_an_axis_for_its_second_component(page, server):
    page.open(server.url)
    page.click(".starts a[href$=rober]")
    large, small = page.charts()
    assert large["x"]["type"] == "logarithmic"
    assert (len(large["curves"]), len(small["curves"])) == (2, 1)
    (second,) = small["curves"].values()
    assert max(y for _, y in second) == pytest.approx(3.65e-5, rel=0.01)
    page.click(".legend button")
    assert len(page.charts()[0]["curves"]) == 1


def test_zoom_phase_plot_and_step_sizes(page, server):
    page.open(server.url + "/?problem=vdpol")
    page.work()
    whole = page.charts()[0]["x"]
    canvas = page.find("canvas")
    ActionChains(page.driver).click_and_hold(canvas).move_by_offset(120, 0).release().perform()
    parts = [chart["x"] for chart in page.charts()]
    assert whole["min"] < parts[0]["min"] < parts[0]["max"] < whole["max"]
    assert parts[-1] == parts[0]
    canvas.send_keys("0")
    assert page.charts()[0]["x"] == whole
    page.press("Phase")
    assert 2 <= page.charts()[0]["x"]["max"] <= 3
    page.press("Step size")
    assert all(h > 0 for _, h in page.charts()[0]["curves"]["step size"])


@pytest.mark.parametrize("start, rate", [("1e-20", "-y[0]"), ("0.1", "1e-16"), ("0", "0")])
def test_tiny_and_constant_solutions_get_readable_axes(page, server, start, rate):
    source = DECAY.replace("y[0] = 1;", f"y[0] = {start};").replace("-k * y[0]", rate)
    page.open(server.url + "/?" + urlencode({"source": source, "atol": 1e-30}))
    page.work()
    page.charts()
    labels = page.script("return Chart.getChart(arguments[0]).scales.y.ticks.map((t) => t.label)",
                         page.find("canvas"))
    assert len(set(labels)) == len(labels) >= 3 and max(map(len, labels)) < 9


def test_unfit_solvers_are_disabled_with_the_reason(page, server):
    page.open(server.url + "/?solver=dopri5")
    page.choose("#problem", "caraxis")
    assert page.value("#solver") == "auto"
    assert page.text("#solver [value=dopri5]:disabled") == "dopri5 (not for DAEs)"
    assert page.text("#solver [value=dassl]:disabled") == "dassl (not for index 3)"


def test_upload_fortran_saved_as_utf16(page, server, tmp_path):
    source = (EXAMPLES / "dae.f").read_text()
    (tmp_path / "dae.f").write_text(source, encoding="utf-16")
    page.open(server.url)
    page.find("#source-file").send_keys(str(tmp_path / "dae.f"))
    page.wait_for_text("#facts", "DAE")
    assert page.source() == source
    page.work()
    assert float(page.text("#mescd")) > 4
    assert "fortran" in page.text("#result header")


def test_a_file_that_is_no_source_is_named_and_replaces_nothing(page, server, tmp_path):
    (tmp_path / "paper.f").write_bytes(b"%PDF-1.4\n\x00\x01")
    paste(page, server, DECAY)
    page.find("#source-file").send_keys(str(tmp_path / "paper.f"))
    assert "PDF" in page.text("#refusal")
    assert page.source() == DECAY


def test_drop_a_file(page, server):
    page.open(server.url)
    page.script(
        """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([arguments[0]], 'decay.c'));
        document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));""",
        DECAY)
    assert page.source() == DECAY and page.value("#problem") == ""


def test_edit_a_builtin_in_place_and_keep_the_draft(page, server):
    page.open(server.url + "/?problem=rober")
    page.press("Source")
    page.edit("#include", "/* mine */\n#include")
    assert page.value("#problem") == ""
    page.choose("#problem", "hires")
    page.until(lambda: "mine" not in page.source())
    page.open(server.url)
    assert "/* mine */" in page.source()


def test_mend_a_compile_error(page, server):
    paste(page, server, DECAY.replace("-k *", "-rate *"))
    page.work()
    assert "rate" in page.text(".remark.failure")
    page.press("line 6")
    page.until(lambda: page.script("return arguments[0].CodeMirror.hasFocus()", page.editor()))
    keys = ActionChains(page.driver).key_down(Keys.SHIFT).send_keys(Keys.END).key_up(Keys.SHIFT)
    keys.send_keys("f[0] = -y[0];").key_down(Keys.CONTROL).send_keys(Keys.ENTER)
    keys.key_up(Keys.CONTROL).send_keys(Keys.ESCAPE).perform()
    assert first_value(page) == pytest.approx(0.1353352832, rel=1e-4)
    assert not page.all(".remark")
    assert page.driver.switch_to.active_element == page.find("#run")


def test_parameters_become_fields_and_digits_can_be_estimated(page, server):
    paste(page, server, DECAY)
    page.fill("[name='params.k']", "0.5")
    page.work()
    assert first_value(page) == pytest.approx(0.3678794412, rel=1e-4)
    assert page.text("#mescd") == "unknown"
    page.work("Estimate them")
    assert "estimated" in page.text(".figures .main")
    assert page.text("#mescd").startswith("≈")


def test_a_failed_run_shows_how_far_it_came(page, server):
    paste(page, server, DECAY.replace("-k * y[0]", "y[0] * y[0]"))
    page.work()
    assert page.text(".badge") == "Failed"
    assert page.value(".notice progress") == pytest.approx(0.5, abs=0.01)
    assert not page.all("#mescd")
    assert page.charts()


def test_downloads(page, server):
    page.open(server.url + "/?problem=hires&solver=radau5")
    page.work()
    assert json.loads(page.download("JSON", "hires-radau5.json"))["y"][0] == first_value(page)
    assert ElementTree.fromstring(page.download("SVG", "hires-radau5.svg")).tag.endswith("}svg")
    assert len(page.download("CSV", "hires-radau5.csv").splitlines()) > 8
    assert "mescd" in page.download("Report", "hires-radau5.txt")


def test_the_curl_command_repeats_the_request_whatever_it_holds(page, server, tmp_path):
    source = DECAY + "/* ' \" $(touch made) `touch made` \\ ! \t é */\n"
    paste(page, server, source)
    page.work()
    page.press("Copy as curl")
    command = page.text("#command")
    assert command.isascii() and command.isprintable()
    echo = 'curl() { printf "%s\\n" "$@"; }; '
    shell = subprocess.run(["sh", "-c", echo + command], cwd=tmp_path, capture_output=True)
    url, *_, body = shell.stdout.decode().splitlines()
    assert url == server.url + "/run"
    assert json.loads(body)["source"] == source
    assert server.run(**json.loads(body))["y"][0] == first_value(page)
    assert not list(tmp_path.iterdir())


def test_cancelling_frees_the_worker(page, tmp_path):
    with Server(tmp_path, "--workers", "1", "--cpu-seconds", "600") as server:
        paste(page, server, DECAY.replace("return 0;", "while (t > 1) {}\n    return 0;"))
        page.press("Run")
        page.until(page.find("#cancel").is_displayed)
        page.press("Cancel")
        page.choose("#problem", "hires")
        page.work()
        assert page.text(".badge") == "Solved"


def test_a_permalink_reopens_everything_after_a_restart(page, tmp_path):
    with Server(tmp_path) as server:
        paste(page, server, DECAY)
        page.fill("[name='params.k']", "3")
        page.choose("#solver", "rodas")
        page.fill("#rtol", "1e-9")
        page.work()
        page.work("Permalink")
        path, value = page.find("#permalink").get_dom_attribute("href"), first_value(page)
        assert page.driver.current_url == server.url + path
    with Server(tmp_path) as server:
        page.open(server.url + path)
        assert page.source() == DECAY
        settings = [page.value(field) for field in ("#solver", "#rtol", "[name='params.k']")]
        assert settings == ["rodas", "1e-9", "3"]
        assert first_value(page) == value and page.charts()
        page.work()
        assert first_value(page) == value


def test_sweep(page, server):
    page.open(server.url + "/?problem=hires&solvers=radau5,vode&rtols=1e-5,1e-7,1e-9")
    page.work("Work-precision")
    page.press("Calls of f")
    rows = list(csv.DictReader(page.download("CSV", "work-precision.csv").splitlines()))
    assert len(rows) == len(page.all("#work-precision tbody tr")) == 6
    curves = page.charts()[0]["curves"]
    for row in rows:
        assert [float(row["mescd"]), int(row["f_evals"])] in curves[row["solver"]]
    fields = {"problem": "hires", "solvers": "vode", "rtols": [1e-5], "format": "csv"}
    assert server.post("/sweep", fields).text.splitlines()[0] == ",".join(rows[0])
    assert server.get("/healthz").json["machine"] in page.text("#work-precision header")
    drawing = ElementTree.fromstring(page.download("SVG", "work-precision.svg"))
    assert {"radau5", "vode", "calls of f"} <= set(drawing.itertext())
    lines = drawing.find("{*}svg")[::2]
    assert [line.get("d").count("L") for line in lines] == [2, 2]


def test_a_sweep_that_ends_early_says_why(page, tmp_path):
    with Server(tmp_path, "--sweep-seconds", "0.2") as server:
        page.open(server.url + "/?problem=medakzo")
        page.work("Work-precision")
        assert "limit of 0.2 s" in page.text("#work-precision .notice.warning")


def test_a_stored_source_is_shown(page, server):
    stored = server.post("/uploads", {"source": DECAY}).json["id"]
    page.open(f"{server.url}/?problem={stored}")
    page.press("Source")
    page.until(lambda: page.source().strip() == DECAY.strip(), "the stored source")


def test_a_sweep_of_an_upload_labels_its_digits_as_estimates(page, server):
    page.open(server.url + "/?solvers=radau5")
    page.choose("#problem", "")
    page.edit("", DECAY)
    page.work("Work-precision")
    assert "estimates" in page.text("#work-precision .notice")
    assert 5 <= len(page.charts()[0]["curves"]["radau5"]) <= 13


def test_a_sweep_lists_its_failed_runs(page, server):
    page.open(server.url + "/?problem=rober&solvers=dopri5&rtols=1e-5&max_steps=1000")
    page.work("Work-precision")
    assert page.text(".failures li").startswith("dopri5 at rtol 1e-5")


def open_example_solver(page):
    page.choose("#solver", "")
    page.editor("solver_source")
    page.choose("#solver_source-examples", "solver_implicit.c")
    page.until(lambda: page.source("solver_source"))


def test_own_solver_in_the_workbench_and_on_the_scorecard(page, server):
    page.open(server.url + "/?problem=hires")
    open_example_solver(page)
    page.work()
    assert float(page.text("#mescd")) > 3

    page.open(server.url + "/scorecard?problems=hires,chemakzo")
    page.choose("#solver", "")
    page.work("Score the solver")
    assert len(page.all("#scorecard tbody tr")) == 6
    rows = list(csv.DictReader(page.download("CSV", "scorecard.csv").splitlines()))
    roles = [row["role"] for row in rows]
    assert roles.count("solver") == roles.count("auto") == 6 and "published" in roles
    assert f"{float(rows[0]['mescd']):.2f}" in page.text("#scorecard tbody tr")


def test_the_scorecard_shows_a_runs_warnings(page, server):
    still = c_solver("run->t = run->tend; ivp_accept(run); return 0;")
    page.open(server.url + "/scorecard?" + urlencode({"problems": "hires", "solver_source": still}))
    page.work("Score the solver")
    assert page.text("#scorecard tbody .badge") == "Warning"
    assert page.text("#run-warnings li").startswith("user on hires at rtol")


def test_a_link_can_fill_in_a_source_but_not_run_it(page, server):
    page.open(server.url + "/?" + urlencode({"source": DECAY}))
    assert page.source() == DECAY
    page.until(page.find("#source-examples").is_displayed)
    asked = page.script("return performance.getEntriesByType('resource').map(({name}) => name)")
    assert not [url for url in asked if url.endswith(("/describe", "/run"))]


def test_a_server_without_uploads_offers_no_editor(page, tmp_path):
    with Server(tmp_path, "--no-uploads") as server:
        page.open(server.url)
        page.work()
        assert page.charts() and not page.all("textarea, [role=tab]")


def test_hostile_text_stays_text(page, server):
    hostile = "</script></pre><img id=x src=x>{{data}}'"
    source = "#include <stdio.h>\n/* </textarea><img id=x> */\n" + DECAY.replace(
        'p->name = "decay";',
        f'static const char *const names[] = {{"{hostile}"}};\n'
        f'p->name = p->title = p->time_name = "{hostile}"; p->names = names;\n'
        f'ivp_param(p, "\\"><img id=x>", 1);',
    ).replace("y[0] = 1;", f'y[0] = 1; puts("{hostile}");')
    paste(page, server, source)
    page.wait_for_text("#facts", hostile)
    page.work()
    page.work("Permalink")
    page.driver.refresh()
    for place in ("#result h1", "#stdout", "#components", ".legend", ".still"):
        assert hostile in page.text(place)
    assert page.source() == source
    page.edit("#include <stdio.h>", "#error <img id=x>")
    page.work()
    assert "<img id=x>" in page.text("#refusal") and "<img id=x>" in page.text(".remark")
    assert not page.all("#x")
