import os

import pytest

from tests.browser.driver import App, chromium, find_chromium, new_context, serve


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        advice = (
            "No Chromium on PATH. Install it (apt-get install chromium) or set RELSCALE_BROWSER."
        )
        if os.environ.get("RELSCALE_REQUIRE_BROWSER"):
            pytest.fail(advice)
        pytest.skip(advice)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    with serve() as address:
        yield address


@pytest.fixture(scope="session")
def warm_context(browser):
    return new_context(browser)


@pytest.fixture(scope="module")
def warm_page(warm_context):
    page = warm_context.new_page()
    yield page
    page.close()


@pytest.fixture
def app(browser, server, warm_context, warm_page):
    visitor = App(browser, server, context=warm_context, page=warm_page)
    yield visitor
    visitor.close()
