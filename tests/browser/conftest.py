import pytest

from browser.chromium import Browser


@pytest.fixture(scope="package")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    """A desktop window. The test fails if it leaves an error in the console."""
    yield chromium
    chromium.script("if (location.host) sessionStorage.clear()")
    chromium.resize(1440, 900)
    assert chromium.console_errors() == []
