import http.client
import json
import os
import threading
import time
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest
from playwright.sync_api import expect

from rdsa.web.server import Server

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def cases():
    """The folder of planners' files."""
    return CASES


@pytest.fixture(autouse=True)
def _prompt_server(monkeypatch):
    monkeypatch.setattr("rdsa.web.workspace.LONGER_SECONDS", 0.3)
    monkeypatch.setattr("rdsa.planning.choices._CURVE_SECONDS", 0.5)
    monkeypatch.setattr("rdsa.web.server._WAKE_SECONDS", 0.01)


@pytest.fixture
def server(scratch):
    """The page's server, on a free port of this machine."""
    server = Server(0)
    thread = threading.Thread(target=server.run)
    thread.start()
    yield server
    server.close()
    thread.join()


@pytest.fixture
def ask(server):
    """Send the server a request. A path that begins with / leaves the secret out."""
    address = urlsplit(server.address)

    def send(method, path, body=None, **headers):
        if isinstance(body, dict | list):
            body, headers["Content-Type"] = json.dumps(body), "application/json"
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
        connection.request(method, path if path[:1] == "/" else address.path + path, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    return send


class Tab:
    """Does what the page does, without a browser."""

    def __init__(self, ask, name="", copy=True):
        self.ask = ask
        self.view = json.loads(ask("POST", "api/work", {"id": name, "copy": copy}).body)

    def send(self, method, path, body=None, status=200):
        response = self.ask(method, f"api/work/{self.id}/{path}", body)
        assert response.status == status, response.body
        answer = json.loads(response.body)
        if status == 200 and "search" in answer:
            self.view |= answer
        return answer

    def act(self, action, status=200, **body):
        return self.send("POST", action, body, status)

    def set(self, **fields):
        return self.send("POST", "form", self.view["form"] | fields)

    def upload(self, role, name, data, status=200):
        data = data.encode() if isinstance(data, str) else data
        return self.send("PUT", f"files/{role}?name={quote(name)}", data, status)

    def drop(self, name, role="orders"):
        return self.upload(role, name, (CASES / name).read_bytes())

    def settle(self):
        while self.send("GET", "progress")["search"]["running"]:
            time.sleep(0.05)
        return self.view["plan"]

    def plan(self):
        self.act("search")
        return self.settle()

    def first_plan(self, action="search-longer", **body):
        """Search briefly, and not along the curve."""
        self.act(action, **body)
        while self.send("GET", "progress")["search"]["improving"]:
            time.sleep(0.05)
        return self.act("stop")["plan"]

    def download(self, name):
        return self.ask("GET", f"api/work/{self.id}/download/{name}").body

    @property
    def id(self):
        return self.view["id"]

    @property
    def figures(self):
        return {each["key"]: each["text"] for each in self.view["plan"]["measures"]}

    @property
    def errors(self):
        return {error["field"]: error for error in self.view["errors"]}


@pytest.fixture
def new_tab(ask):
    return lambda *arguments: Tab(ask, *arguments)


@pytest.fixture
def tab(new_tab):
    return new_tab()


class Planner:
    """A person at the page, in Chromium. Each action waits for the server's answer."""

    def __init__(self, context):
        self.context, self.tab, self.addresses = context, None, []

    def open(self, address):
        self.addresses.append(address)
        self.tab = self.context.new_page()
        self.tab.goto(address)
        self.settle()

    def settle(self):
        self.tab.wait_for_selector("main:not([aria-busy=true])")

    def click(self, *selectors):
        for selector in selectors:
            self.tab.click(selector)
            self.settle()

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)
            self.settle()

    def enter(self, field, text, key="Tab"):
        self.tab.fill(field, text)
        self.press(key)

    def select(self, field, label):
        self.tab.select_option(field, label=label)
        self.settle()

    def pick(self, field, name):
        self.click(f"#field-{field} button:text-is('{name}')")

    def drop(self, path):
        script = """([name, bytes]) => {
            const data = new DataTransfer();
            data.items.add(new File([new Uint8Array(bytes)], name));
            return data;
        }"""
        data = self.tab.evaluate_handle(script, [Path(path).name, list(Path(path).read_bytes())])
        self.tab.dispatch_event(".drop", "drop", {"dataTransfer": data})
        self.settle()

    def load(self, field, path):
        self.tab.set_input_files(field, path)
        self.settle()

    def shows(self, selector, text):
        expect(self.tab.locator(selector).first).to_contain_text(text, timeout=120_000)

    def planned(self, enough=None):
        """Wait until the search has ended, or stop it once the figures match `enough`."""
        self.tab.wait_for_selector(f"#step-choose #figures{enough or ''}")
        self.settle()
        if enough and "RDSA_SCREENSHOTS" not in os.environ:
            self.tab.evaluate("document.getElementById('stop')?.click()")
        self.tab.wait_for_selector("#stop", state="detached")

    def figure(self, name):
        return self.tab.inner_text(f"#figure-{name} .value")

    def tiles(self):
        self.tab.wait_for_selector(".tile")
        return self.tab.locator(".tile .order").all_inner_texts()

    def download(self, button):
        with self.tab.expect_download() as started:
            self.click(button)
        started.value.save_as(name := started.value.suggested_filename)
        return name

    def picture(self, name):
        """Keep a screenshot, if RDSA_SCREENSHOTS names a folder."""
        if folder := os.environ.get("RDSA_SCREENSHOTS"):
            self.tab.screenshot(path=Path(folder, f"{name}.png"))


@pytest.fixture
def planner(browser):
    """It fails its test if a script does, or if the page asks anything but its server."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    faults, asked = [], []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda request: asked.append(request.url))
    yield (planner := Planner(context))
    context.close()
    assert faults == []
    assert [url for url in asked if not url.startswith(("blob:", *planner.addresses))] == []
