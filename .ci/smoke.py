"""Plans a day and an order book with an installed rdsa, or with the app, and checks the plans.

python .ci/smoke.py        the command `rdsa` on PATH, and its page
python .ci/smoke.py APP    the app's page, with an empty PATH
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import chdir, contextmanager
from itertools import pairwise
from pathlib import Path

import xlsxwriter

DAY = [("model", "quantity"), ("Car", 4), ("Van", 2), ("Bus", 2)]
FILES = {
    "stations.csv": "station,length (s),base (s),Bus (s)\nSeats,100,20,80\n",
    "day.toml": """version = 1
        usage_weight = 0
        takt = "60"
        spacing = ["Van=1/2"]
        stations = "stations.csv"
        """,
    "book.csv": "order;product;minutes;due\n"
    "W1;Crème brûlée;60;2027-03-01 09:00\n"
    "W2;Glace à la pêche;60;2027-03-01 07:00\n"
    "W3;Gâteau;60;2027-03-01 08:00\n",
    "book.toml": """version = 1
        run_time = "minutes"
        due = "due"
        start = "2027-03-01 06:00"
        time_zone = "Europe/Paris"
        """,
}


def write_inputs():
    with xlsxwriter.Workbook("day.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(DAY):
            sheet.write_row(number, 0, row)
    for name, text in FILES.items():
        Path(name).write_bytes(text.encode("cp1252"))


def column(plan, name):
    return [row[name] for row in csv.DictReader(plan.decode("utf-8-sig").splitlines())]


def check_day(plan):
    """Setups alone would batch each model. The rule parts the vans, and the station the buses."""
    models = column(plan, "model")
    assert sorted(models) == sorted(model for model, units in DAY[1:] for _ in range(units)), models
    assert not {("Van", "Van"), ("Bus", "Bus")} & set(pairwise(models)), models


def check_book(plan):
    """In only one sequence is no order late."""
    assert column(plan, "product") == ["Glace à la pêche", "Gâteau", "Crème brûlée"], plan


def run(command, **options):
    done = subprocess.run(command, capture_output=True, timeout=300, **options)
    assert done.returncode == 0, done
    return done.stdout


def try_commands(rdsa):
    for command, orders, check in (
        ("solve", "day.xlsx", check_day),
        ("schedule", "book.csv", check_book),
    ):
        line = Path(orders).with_suffix(".toml")
        outputs = ["-o", "plan.csv", "-o", "plan.xlsx", "-o", "plan.html"]
        run([rdsa, command, orders, "--line", line, *outputs])
        check(Path("plan.csv").read_bytes())
        run([rdsa, "evaluate", "plan.xlsx", orders, "--line", line])


@contextmanager
def served(command, environment):
    """Start the page, and yield a function that asks it. A second start and Quit are tried too."""
    command = [*command, "--no-browser"]
    options = {"env": environment, "stdout": subprocess.PIPE, "text": True}
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(path, body=None):
        is_json = isinstance(body, dict)
        request = urllib.request.Request(
            address + path,
            json.dumps(body).encode() if is_json else body,
            {"Content-Type": "application/json" if is_json else "application/octet-stream"},
            method="PUT" if isinstance(body, bytes) else None,
        )
        with opener.open(request, timeout=60) as answer:
            return answer.read()

    with subprocess.Popen([*command, "--port", "0"], **options) as server:
        try:
            said = server.stdout.readline()
            assert "http://" in said, f"the page did not start: {said}"
            address = said.split()[-1]
            yield ask
            assert address.encode() in run(command, env=environment)
            ask("api/quit", {})
            assert server.wait(60) == 0
        finally:
            server.kill()


def plan_on_page(ask, **files):
    """Upload each file in its role, plan, download every format, and return the CSV."""
    view = json.loads(ask("api/work", {"id": "", "copy": False}))
    for role, name in files.items():
        path = f"api/work/{view['id']}/files/{role}?name={name}"
        view = json.loads(ask(path, Path(name).read_bytes()))
    assert view["ready"], view["errors"]
    work = f"api/work/{view['id']}"
    ask(f"{work}/search", {})
    deadline = time.monotonic() + 300
    while json.loads(ask(f"{work}/progress"))["search"]["running"]:
        assert time.monotonic() < deadline, "the search does not end"
        time.sleep(0.1)
    assert ask(f"{work}/download/plan.xlsx").startswith(b"PK")
    assert b"<svg" in ask(f"{work}/download/plan.html")
    return ask(f"{work}/download/plan.csv")


def try_page(command, **variables):
    environment = os.environ | {"RDSA_DATA_DIR": os.path.abspath("data"), **variables}
    with served(command, environment) as ask:
        assert b"static/app.js" in ask("")
        assert b"import" in ask("static/app.js")
        work = json.loads(ask("api/work", {"id": "", "copy": False}))["id"]
        assert json.loads(ask(f"api/work/{work}/example", {}))["ready"]
        check_day(plan_on_page(ask, orders="day.xlsx", line="day.toml", stations="stations.csv"))
        check_book(plan_on_page(ask, orders="book.csv", line="book.toml"))


def main(program=None):
    found = shutil.which(program or "rdsa") or shutil.which(f"{program}.exe")
    found = os.path.abspath(found or sys.exit(f"there is no program {program or 'rdsa'}"))
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_inputs()
        if program:
            # Like Windows, it gets no time zones from the system.
            try_page([found], PATH="", PYTHONPATH="", PYTHONTZPATH="")
        else:
            try_commands(found)
            try_page([found, "serve"])
    print(f"{found} passed the smoke test")


if __name__ == "__main__":
    main(*sys.argv[1:])
