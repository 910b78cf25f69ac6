import os

import pytest
from playwright.sync_api import Error, sync_playwright

from browser import chromium
from browser.dashboard import Server, Visitor


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        try:
            yield chromium.launch(playwright)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("There is no Chromium; `make test` installs one.")


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser, tmp_path):
    """Opens tabs. None may ask the outside for anything but map tiles, run a script of the data's, or show a crash."""
    visitors = []

    def open_tab(server, path="", **options):
        visitors.append(Visitor(browser, server.url, **options))
        return visitors[-1].open(path)

    yield open_tab
    for index, visitor in enumerate(visitors):
        visitor.page.screenshot(path=tmp_path / f"last-{index}.png")
        crashes = visitor.page.get_by_test_id("stException").count()
        visitor.context.close()
        assert [url for url in visitor.outside if "tile.openstreetmap.org" not in url] == []
        assert (visitor.dialogs, crashes) == ([], 0)
