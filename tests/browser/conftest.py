"""A real dashboard, and a real browser on it. `page` is a fresh visitor at the Start page."""

import contextlib
import os
import re
import shutil
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.dashboard import Dashboard
from tests.browser.steps import arrive

PATIENCE_SECONDS = 90
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        # With no graphics card, pages are put together sooner without an emulated one. Maps still get theirs.
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu-compositing"])


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Dashboard(tmp_path_factory.mktemp("server")) as dashboard:
        yield dashboard


@pytest.fixture
def visit(browser):
    """`visit(server)` is a new visitor's page. An outside request, or a traceback in the log, fails the test."""
    outside, contexts, logged = [], [], {}

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    def new_visitor(dashboard):
        logged.setdefault(dashboard.log, len(dashboard.log.read_text()))
        context = browser.new_context(viewport={"width": 1366, "height": 900}, reduced_motion="reduce")
        contexts.append(context)
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        context.route(re.compile(r"^(?!http://127\.0\.0\.1:|data:|blob:)"), refuse)
        visitor = context.new_page()
        visitor.goto(dashboard.url)
        arrive(visitor, "Start")
        return visitor

    yield new_visitor
    for context in contexts:
        context.close()
    assert outside == []
    for log, before in logged.items():
        assert "Traceback" not in log.read_text()[before:]


@pytest.fixture
def page(visit, server):
    yield visit(server)
    for worker in server.workers():
        with contextlib.suppress(psutil.NoSuchProcess):
            worker.kill()
