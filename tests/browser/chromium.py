"""A headless Chromium, with the few verbs that the tests need."""

import os
import shutil
import time

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

PATIENCE_SECONDS = 60
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server""".split()


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        raise RuntimeError(f"{names[0]} is not on PATH")
    return found


class Browser:
    def __init__(self, folder, scripts=True):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = program("chromium", "chromium-browser", "google-chrome")
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.add_argument(f"--user-data-dir={folder / 'profile'}")
        options.add_experimental_option("prefs", {
            "download.default_directory": str(self.downloads),
            "profile.default_content_setting_values.automatic_downloads": 1,
            "profile.managed_default_content_settings.javascript": 1 if scripts else 2,
        })
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(program("chromedriver")), options=options)
        self.resize(1440, 900)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def open(self, url):
        self.driver.get(url)

    def script(self, code, *arguments):
        return self.driver.execute_script(code, *arguments)

    def until(self, condition, what="a condition"):
        wait = WebDriverWait(self.driver, PATIENCE_SECONDS, 0.03, [StaleElementReferenceException])
        return wait.until(lambda _: condition(), f"waited in vain for {what}")

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector), selector)[0]

    def read(self, selector, name):
        """Tries again if the page replaces the element meanwhile."""
        return self.until(lambda: [self.find(selector).get_property(name)], selector)[0]

    def text(self, selector):
        return self.read(selector, "textContent")

    def value(self, selector):
        return self.read(selector, "value")

    def wait_for_text(self, selector, words):
        self.until(lambda: words in self.text(selector), f"{words!r} in {selector}")

    def click(self, selector):
        self.find(selector).click()

    def press(self, label):
        path = f"//*[self::button or self::summary][normalize-space()='{label}']"
        self.until(lambda: self.driver.find_elements(By.XPATH, path), label)[0].click()

    def choose(self, selector, value):
        self.find(f"{selector} option[value='{value}']")
        Select(self.find(selector)).select_by_value(value)

    def fill(self, selector, text):
        self.find(selector).clear()
        self.find(selector).send_keys(text)

    def work(self, label="Run"):
        """Presses a button, and waits until its work has ended."""
        self.press(label)
        self.find("#output[aria-busy=false]")

    def editor(self, field="source"):
        return self.find(f"#{field}-panel .CodeMirror")

    def source(self, field="source"):
        return self.script("return arguments[0].CodeMirror.getValue()", self.editor(field))

    def edit(self, old, new, field="source"):
        """Replaces some text in an editor, as a paste over a selection would."""
        self.until(lambda: old in self.source(field), f"{old!r} in the editor")
        self.script(
            """const [{CodeMirror: view}, old, text] = arguments;
            const at = view.getValue().indexOf(old);
            view.replaceRange(text, view.posFromIndex(at), view.posFromIndex(at + old.length));""",
            self.editor(field), old, new)

    def charts(self):
        """The axes and the curves of each chart on the page."""
        self.find(".figure canvas")
        return self.script(
            """return [...document.querySelectorAll('canvas')].map(Chart.getChart).map((chart) => ({
                x: {type: chart.scales.x.type, min: chart.scales.x.min, max: chart.scales.x.max},
                curves: Object.fromEntries(chart.data.datasets.map((set) =>
                    [set.label, set.data.map(({x, y}) => [x, y])]))}))""")

    def download(self, label, name):
        path = self.downloads / name
        path.unlink(missing_ok=True)
        time.sleep(0.12)  # Chromium drops downloads that follow each other too closely
        self.press(label)
        self.until(lambda: path.exists() and path.stat().st_size, name)
        return path.read_text()

    def console_errors(self):
        """Since the last call. Chromium also logs a refusal's status, which is no fault."""
        refusals = ("status of 400", "status of 422")
        messages = [entry["message"] for entry in self.driver.get_log("browser")]
        return [text for text in messages if not any(status in text for status in refusals)]
