"""What keeps the page to the person who started it, and the server to its uploads."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from itertools import product
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from rdsa.tables.grid import MAX_BYTES
from rdsa.web import search
from rdsa.web.server import Server

ORDERS = "order,model\nW1,A\nW2,A\nW3,B\n"


def test_it_listens_on_loopback_alone_under_a_new_secret(server):
    other = Server(0)
    assert other._waitress.socket.getsockname()[0] == "127.0.0.1"
    secrets = {urlsplit(each.address).path for each in (server, other)}
    assert len(secrets) == 2
    assert min(map(len, secrets)) > 24
    other.close()
    other.run()


@pytest.mark.parametrize("path", ["", "static/app.js", "api/work"])
def test_nothing_is_served_without_the_secret(server, ask, path):
    secret = urlsplit(server.address).path.strip("/")
    for prefix in ("/", "/wrong/", f"/{secret[:-1]}/", f"/{secret}x/", "/%C3%A9/"):
        response = ask("GET", prefix + path)
        assert response.status == 403
        assert secret.encode() not in response.body


def test_other_hosts_and_origins_are_refused(server, ask):
    port = urlsplit(server.address).port
    for host in (f"example.test:{port}", f"127.0.0.1.example.test:{port}", "127.0.0.1:1", ""):
        assert ask("GET", "", Host=host).status == 403
    new = {"id": "", "copy": False}
    for origin in (
        "http://example.test",
        "null",
        "http://127.0.0.1:1",
        f"https://127.0.0.1:{port}",
    ):
        assert ask("POST", "api/work", new, Origin=origin).status == 403
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        assert ask("POST", "api/work", new, Host=host, Origin=f"http://{host}").status == 200


def test_the_page_may_load_nothing_from_elsewhere(ask):
    page = ask("GET", "")
    assert "default-src 'self'" in page.getheader("Content-Security-Policy")
    assert "frame-ancestors 'none'" in page.getheader("Content-Security-Policy")
    assert page.getheader("Referrer-Policy") == "same-origin"


def test_only_the_pages_own_files_are_served(ask, tab):
    assert ask("GET", "static/app.js").getheader("Content-Type").startswith("text/javascript")
    for path in ("static/../app.py", "static/%2e%2e/app.py", f"api/work/{tab.id}/download/app.py"):
        assert ask("GET", path).status == 404


@pytest.fixture
def watched(save, monkeypatch):
    """A table on disk, and a list of each time that the server opens it or looks for it."""
    path, touched = str(Path(save("from,to,cost\nA,B,7\nB,A,7\n", "private.csv")).resolve()), []

    def watching(function):
        def watch(first, *rest, **keywords):
            if "private" in str(first):
                touched.append(first)
            return function(first, *rest, **keywords)

        return watch

    for name in ("os.stat", "os.lstat", "io.open", "builtins.open"):
        module, function = name.split(".")
        monkeypatch.setattr(name, watching(getattr(sys.modules[module], function)))
    return path, touched


@pytest.mark.parametrize(
    "key", ["changeovers", "parts", "spacing", "previous", "priorities", "stations"]
)
def test_a_path_in_an_uploaded_line_file_is_asked_for_and_never_opened(tab, watched, key):
    path, touched = watched
    tab.upload("orders", "orders.csv", ORDERS)
    tab.upload("line", "line.toml", f"version = 1\n{key} = '{path}'\nfrozen = '{path}'")
    assert "private.csv. Choose it here" in tab.errors[key]["message"]
    tab.act("search", status=400)
    tab.upload("line", "line.toml", f"version = 1\nprevious = ['{path}']")
    tab.plan()
    assert tab.download("line.toml").startswith(b"#")
    assert touched == []
    os.path.exists(path)
    assert touched == [path]


def test_a_path_in_a_request_is_never_opened(tab, watched):
    path, touched = watched
    assert tab.upload("orders", path, ORDERS)["files"]["orders"] == "private.csv"
    assert tab.view["table"]["units"] == 3
    forms = [tab.view["form"], tab.view["form"] | {"kind": "orders"}]
    for blank, name in product(forms, [*forms[0], "changeovers", "parts", "frozen"]):
        is_text = isinstance(blank.get(name, ""), str)
        for value in [path] if is_text else ([path], [{"name": path, "value": path}]):
            response = tab.ask("POST", f"api/work/{tab.id}/form", blank | {name: value})
            assert response.status in (200, 400), (name, value)
    assert touched == []


def test_uploads_have_the_readers_limit(tab):
    assert tab.view["most_bytes"] == MAX_BYTES
    refusal = tab.upload("orders", "big.csv", bytes(MAX_BYTES + 1), status=413)
    assert "the limit is 64 MB" in refusal["error"]
    tab.upload("orders", "long.csv", "model,qty\nA,100001\n")
    assert "the limit is 100,000" in tab.errors["orders"]["message"]


def test_misshapen_requests_get_a_message(tab):
    tab.upload("orders", "orders.csv", ORDERS)
    assert "no plan" in tab.act("move", status=400, first=1, length=1, to=2)["error"]
    tab.plan()
    for move in ((0, 1, 2), (1, 0, 2), (1, 4, 1), (1, 1, 4), (1, 1, -1), ("1", 1, 2)):
        assert tab.act("move", 400, **dict(zip(("first", "length", "to"), move, strict=True)))
    assert tab.act("choose", status=400, point=99)["error"]
    assert tab.act("freeze", status=400, count=4)["error"]
    assert tab.send("POST", "form", [], status=400)["error"]
    assert tab.upload("takt", "takt.csv", "1", status=400)["error"]
    assert tab.ask("GET", "api/work/unknown/progress").status == 410


def test_a_search_that_nobody_asks_after_stops_and_keeps_its_plan(tab, monkeypatch):
    tab.upload("orders", "big.csv", "".join(f"M{n},{40 + n}\n" for n in range(40)))
    monkeypatch.setattr("rdsa.web.workspace.LONGER_SECONDS", 600)
    tab.act("search-longer")
    while not tab.send("GET", "progress")["plan"]:
        time.sleep(0.02)
    monkeypatch.setattr(search, "PATIENCE_SECONDS", 0.05)
    (running,) = [thread for thread in threading.enumerate() if thread.name == "rdsa search"]
    running.join()
    # Left to itself, it would have gone on to the other plans of the curve.
    assert len(tab.send("GET", "progress")["search"]["points"]) == 1
    assert len(tab.view["plan"]["sequence"]) == 2380


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_the_command_prints_its_address_and_ends_quietly(save):
    save("version = 1\nchangeovers = 'examples/changeovers.csv'", "line.toml")
    command = [sys.executable, "-m", "rdsa", "serve", "--port", "0", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--line", "line.toml"], **pipes) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())[0]
            opening = b'{"id": "", "copy": false}', {"Content-Type": "application/json"}
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            answer = direct.open(urllib.request.Request(f"{address}api/work", *opening)).read()
        finally:
            process.send_signal(signal.SIGINT)
        assert b'"changeovers":"changeovers.csv"' in answer
        assert (process.communicate()[1], process.returncode) == ("", 0)


def test_a_second_start_opens_the_running_page_through_a_private_file(
    server, ask, cli, monkeypatch
):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    assert ask("GET", "").status == 200
    assert server.address in cli("serve").out
    file = Path(urllib.request.url2pathname(urlsplit(*opened).path))
    assert urlsplit(server.address).path not in opened[0]
    assert server.address in file.read_text("utf-8")
    assert os.name == "nt" or file.stat().st_mode & 0o077 == 0


def test_a_port_that_is_taken_gets_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert (
            "another program is using port"
            in cli(f"serve --port {port} --no-browser", status=2).err
        )
