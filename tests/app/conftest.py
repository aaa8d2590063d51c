import pytest
from playwright.sync_api import expect

from tests.app import driver

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server(browser):
    with driver.serving() as server:
        yield server


@pytest.fixture(scope="session")
def idle_tabs():
    """Tabs by their options. A used tab has Streamlit's scripts compiled, and loads in a third of the time."""
    return {}


@pytest.fixture
def open_app(browser, server, idle_tabs):
    """Load the app in a tab that has no history and nothing stored, which gives a new session on the server.

    Every page is watched: no script error, no dialog, no traceback, and no request to another host.
    """
    opened, trouble = [], []

    def open_app(query="", url=None, **options):
        idle = idle_tabs.setdefault(repr(options), [])
        page = idle.pop() if idle else driver.new_tab(browser, **options)
        page.sent = []
        local = ("http://127.0.0.1:", "ws://127.0.0.1:", "data:", "blob:", url or "data:")
        watchers = {
            "request": lambda request: request.url.startswith(local) or trouble.append(request.url),
            "websocket": lambda socket: socket.on("framesent", lambda frame: page.sent.append(frame)),
            "pageerror": lambda error: trouble.append(error),
            "dialog": lambda dialog: trouble.append(dialog.message) or dialog.dismiss(),
        }
        for event, watcher in watchers.items():
            page.on(event, watcher)
        opened.append((page, watchers, idle))
        driver.visit(page, url or f"{server.url}/?{query}")
        return page

    yield open_app
    for page, watchers, idle in opened:
        for event, watcher in watchers.items():
            page.remove_listener(event, watcher)
        if page.url.startswith(server.url):
            driver.forget_visit(page)
            idle.append(page)
        else:
            page.context.close()
    assert not trouble
    assert "Traceback" not in server.log.read_text()
