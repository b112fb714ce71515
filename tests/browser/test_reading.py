"""The catalogue and the manual, and what holds on every page."""

import re
from html import unescape
from urllib.parse import urldefrag, urljoin

import pytest

from harness import ROOT

HTML = {"Accept": "text/html"}
MANUAL = [f"/docs/{path.stem}" for path in sorted((ROOT / "docs").glob("*.md"))]


def test_a_problem_page_has_equations_a_plot_and_the_source(page, server):
    page.open(server.url + "/problems/rober")
    page.find(".prose .katex-display")
    page.find("code .cm-keyword")
    assert len(page.charts()) == 2
    assert page.text("code.language-c") == server.get("/problems/rober/source").text


def test_all_mathematics_typesets(page, server):
    problems = [f"/problems/{one['name']}" for one in server.get("/problems").json["problems"]]
    page.open(server.url + "/problems/rober")
    page.find(".katex")
    faults = page.script(
        """const faults = [];
        for (const [path, html] of Object.entries(arguments[0])) {
            const parsed = new DOMParser().parseFromString(html, 'text/html');
            const prose = parsed.querySelector('.prose');
            const equations = prose.querySelectorAll('x-equation');
            if (path.startsWith('/problems') && !equations.length) faults.push(`${path}: none`);
            for (const equation of equations) {
                const displayMode = equation.getAttribute('type') === 'display';
                try {
                    katex.render(equation.textContent, document.createElement('p'), {displayMode});
                } catch (error) {
                    faults.push(`${path}: ${error.message}`);
                }
            }
            for (const part of prose.querySelectorAll('x-equation, code')) part.remove();
            for (const [raw] of prose.textContent.matchAll(/\\$.*/g)) faults.push(path + raw);
        }
        return faults;""",
        {path: server.get(path, HTML).text for path in problems + MANUAL},
    )
    assert faults == []


def test_links_lead_somewhere(server):
    broken = []
    for path in MANUAL + ["/", "/solvers", "/scorecard", "/problems/hires"]:
        prose = server.get(path, HTML).text.split("<main")[1]
        for link in re.findall(r'<(?:a href|img src)="(?!\w+:)([^"]*)"', prose):
            target, anchor = urldefrag(urljoin(path, unescape(link)))
            reply = server.get(target, HTML)
            if reply.status != 200 or (anchor and f'id="{anchor}"' not in reply.text):
                broken.append((path, link))
    assert broken == []


@pytest.mark.parametrize(
    "path", ["/", "/problems", "/problems/nand", "/solvers", "/scorecard", "/docs/workbench"]
)
def test_a_page_fits_a_phone_and_labels_its_controls(page, server, path):
    page.resize(360, 740)
    page.open(server.url + path)
    if path == "/":
        page.press("Source")
        page.work()
    if path in ("/", "/problems/nand"):
        page.charts()
    assert page.script("return document.documentElement.scrollWidth") <= 360
    assert page.script(
        """return [...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
            .filter((control) => !control.labels.length && !control.ariaLabel)
            .map((control) => control.outerHTML)""") == []
