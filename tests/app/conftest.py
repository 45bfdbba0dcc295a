import os
import shutil
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest


def _start(folder, *arguments):
    """A server on loopback, with its temporary files in `folder`."""
    process = subprocess.Popen(
        [sys.executable, "-m", "posthoc", "app", "--no-browser", *arguments],
        env=os.environ | {"TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )

    def stop():
        process.send_signal(signal.SIGINT)
        return process.communicate(timeout=30)[1], process.returncode

    line = process.stdout.readline()
    assert line.startswith("posthoc is at http://127.0.0.1:"), process.communicate()[1]
    return SimpleNamespace(url=line.split()[-1], stop=stop)


@pytest.fixture(scope="session")
def start():
    if sys.platform == "win32":
        pytest.skip("stops the server with a signal")
    return _start


@pytest.fixture(scope="package")
def server(start, tmp_path_factory):
    started = start(tmp_path_factory.mktemp("server"))
    yield started
    assert "Traceback" not in started.stop()[0]


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("needs Chromium")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def context(browser):
    """One window for all tabs, so that the page's scripts are fetched and compiled once."""
    opened = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    yield opened
    opened.close()


@pytest.fixture
def page(context, server):
    """A tab, which must make no outside request and meet no error."""
    tab, events = context.new_page(), []
    tab.set_default_timeout(30_000)
    tab.on("request", lambda request: events.append(request.url))
    tab.on("console", lambda message: events.append(message.text))
    tab.on("pageerror", lambda error: events.append(str(error)))
    tab.on("dialog", lambda dialog: events.append(dialog.message))
    tab.goto(server.url)
    tab.locator("#result.shiny-bound-output").wait_for(state="attached")
    yield tab
    tab.dblclick("#clear")  # The work would otherwise await the next test.
    tab.locator(".placeholder-steps").wait_for(state="attached")
    tab.locator("#file h2").wait_for(state="detached")
    for each in context.pages:
        each.close()
    assert [event for event in events if not event.startswith((server.url, "data:"))] == []
