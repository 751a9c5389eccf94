"""Two whole days at the page, with a server of their own that is killed in the middle.

RDSA_SERVE may hold another command that serves the page, such as the path of the app.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest


@pytest.fixture
def serve():
    """Start a server, and return its process and its address."""
    command = shlex.split(os.environ.get("RDSA_SERVE", ""), posix=os.name != "nt")
    command = command or [sys.executable, "-m", "rdsa", "serve"]
    started = []

    def start():
        options = ["--port", "0", "--no-browser"]
        started.append(subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True))
        return started[-1], re.search(r"http://\S+", started[-1].stdout.readline())[0]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def kill_and_reopen(planner, process, serve, name):
    process.kill()
    process.wait()
    planner.click("#download-plan-csv")
    planner.shows("main > .error", "plan.csv was not downloaded")
    process, address = serve()
    planner.open(address)
    planner.picture("start")
    planner.click(f"#recent button:has-text('{name}')")
    planner.shows("#step-adjust", "Adjust the plan")
    return process


def test_a_day_on_a_paced_line(planner, serve, cases, cli):
    process, address = serve()
    planner.open(address)
    planner.drop(cases / "mon.xlsx")
    planner.shows("#tally", "units")
    planner.picture("paced-1")
    planner.click("#next", "#offers button", "#changes summary")
    planner.enter("#takt", "54 s")
    planner.enter("#start", "06:00")
    planner.load("#file-changeovers", cases / "chg.csv")
    planner.click("#type-changeovers")
    planner.select("#changeover_unit", "Minutes")
    planner.picture("paced-2")
    planner.click("#next")
    planner.planned(":has(.better):not(:has(.worse, .bad))")
    planner.picture("paced-3")
    assert planner.figure("setups") == "8"

    planner.click("#next")
    planner.enter("#find", "SO105", "Enter")
    planner.shows("#picked", "SO105")
    planner.tab.focus("#board")
    planner.press("Home")
    planner.tab.drag_and_drop("#unit-2", "#unit-14")
    planner.shows("footer", "Moved 1 unit")
    planner.enter("#position-frozen", "25", "Enter")
    planner.click("#next")
    planner.picture("paced-5")
    before = cli("evaluate", planner.download("#download-plan-xlsx"), "--json").json["rows"]

    process = kill_and_reopen(planner, process, serve, "mon.xlsx")
    assert planner.tiles()[:25] == [row["Order"] for row in before[:25]]
    planner.click("#unit-33")
    planner.picture("paced-4")
    planner.load("#file-changed", cases / "mon-rush.xlsx")
    planner.planned(":has(.value)")
    planner.shows("#changes", "added")
    planner.picture("paced-6")
    planner.click("#next", "#next")
    workbook, line = map(planner.download, ("#download-plan-xlsx", "#save-line"))
    scored = cli("evaluate", workbook, cases / "mon-rush.xlsx", "--line", line, "--json").json
    assert [row["Order"] for row in scored["rows"][:25]] == [row["Order"] for row in before[:25]]
    assert planner.figure("setups") == str(scored["setups"])
    assert "SO101" in Path(planner.download("#download-list-html")).read_text("utf-8")
    planner.click("#quit")
    planner.shows("#closed", "rdsa has stopped")
    assert process.wait(120) == 0


def lanes(planner):
    planner.tab.wait_for_selector(".bar")
    return planner.tab.evaluate("""[...document.querySelectorAll(".lane[role=group]")].map(
        (lane) => [...lane.querySelectorAll(".bar")].map((bar) => bar.dataset.order))""")


def test_a_week_of_an_order_book(planner, serve, cases, cli, save):

    process, address = serve()
    planner.open(address)
    planner.drop(cases / "paint.xlsx")
    planner.shows("#tally", "40 orders")
    planner.picture("book-1")
    planner.click("#next")
    planner.picture("book-2a")
    planner.enter("#start_date", "2027-01-11")
    planner.enter("#start", "06:00")
    planner.click(*["#offers button >> nth=0"] * 3, "#add-shifts", "#add-changeover_by")
    planner.enter("#shifts-0-from", "06:00")
    planner.enter("#shifts-0-to", "22:00")
    planner.select("#changeover_by-0-name", "Pack size")
    planner.enter("#changeover_by-0-value", "20 min")
    planner.select("#lines", "2 equal lines")
    planner.picture("book-2")
    planner.click("#next")
    planner.planned(":has(.better):not(:has(.worse, .bad))")
    planner.picture("book-3")

    planner.click("#next")
    one, two = lanes(planner)
    bar = "[data-order='{}']".format
    planner.tab.drag_and_drop(bar(one[-1]), bar(two[-2]), target_position={"x": 2, "y": 30})
    planner.shows("footer", "on Line 2")
    assert lanes(planner) == [one[:-1], [*two[:-2], one[-1], *two[-2:]]]
    planner.press("Control+z")
    planner.click(bar(one[3]))
    planner.press("Shift+End")
    planner.shows("footer", f"Moved {one[3]} to position {len(one)}")
    planner.press("p")
    planner.shows("footer", "Pinned")
    planner.enter("#frozen-until", "2027-01-11 12:00", "Enter")
    moved, late = lanes(planner), planner.figure("late")
    assert moved == [[*one[:3], *one[4:], one[3]], two]
    planner.picture("book-4")
    planner.click("#next")
    planner.picture("book-5")
    shutil.move(planner.download("#download-plan-xlsx"), "before.xlsx")

    kill_and_reopen(planner, process, serve, "paint.xlsx")
    assert (lanes(planner), planner.figure("late")) == (moved, late)
    rows = list(openpyxl.load_workbook(cases / "paint.xlsx")["Orders"].values)[2:43]
    later = save({"Orders": [*rows, ("RUSH", *rows[3][1:])]}, "later.xlsx")
    planner.load("#file-changed", later)
    planner.planned(":has(.value)")
    planner.shows("#changes", "RUSH: added")
    planner.click("#next", "#next")
    workbook, line = map(planner.download, ("#download-plan-xlsx", "#save-line"))
    before, after = (
        cli("evaluate", name, "--line", line, "--start", "2027-01-11", "--json").json
        for name in ("before.xlsx", workbook)
    )
    assert list(before["lines"].values()) == moved
    assert [own[0] for own in after["lines"].values()] == [one[0], two[0]]
    assert one[3] in after["lines"]["Line 1"]
    assert planner.figure("setups") == str(after["setups"])


# Waits until the page has an element, and no request is under way.
IN_FIREFOX = """const [selector, done] = arguments;
const look = () => {
  const found = document.querySelector("main[aria-busy=false]") && document.querySelector(selector);
  if (found) done(found);
  else setTimeout(look, 50);
};
look();"""


@pytest.mark.skipif(not shutil.which("firefox-esr"), reason="firefox-esr is not on PATH")
def test_the_main_flow_in_firefox(serve, save, cli, tmp_path):
    from marionette_driver import Wait
    from marionette_driver.marionette import Marionette

    saving = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path / "saved")}
    firefox = Marionette(
        bin=shutil.which("firefox-esr"), port=0, headless=True, prefs=saving, gecko_log="gecko.log"
    )

    def find(selector):
        return firefox.execute_async_script(IN_FIREFOX, [selector], script_timeout=120_000)

    def drag(source, target):
        mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        boxes = (find(selector).rect for selector in (source, target))
        start, end = ((int(b["x"] + 0.7 * b["width"]), int(b["y"] + 20)) for b in boxes)
        mouse.pointer_move(*start).pointer_down().pointer_move(*end).pointer_up().perform()

    days = {
        "day.csv": ("order,model\nW1,A\nW2,A\nW3,B\nW4,B\n", "#unit-1", "#unit-3"),
        "book.csv": ("order,product,minutes\nW1,A,30\nW2,B,20\nW3,A,40\n", ".bar", ".bar ~ .bar"),
    }
    try:
        firefox.start_session()
        firefox.set_window_rect(width=1366, height=768)
        firefox.navigate(serve()[1])
        for number, (name, (text, source, target)) in enumerate(days.items()):
            find("#file-orders").send_keys(os.path.abspath(save(text, name)))
            for step in ("#reading", "#step-rules", "#quick-download"):
                find(step)
                find("#next").click()
            moved = re.search(r"W\d", find(source).get_attribute("title"))[0]
            drag(source, target)
            find("#undo:enabled")
            find("#next").click()
            find("#download-plan-xlsx").click()
            find("#step-download")
            saved = tmp_path / "saved" / ("plan(1).xlsx" if number else "plan.xlsx")
            Wait(firefox, 120).until(lambda _, saved=saved: saved.exists() and saved.stat().st_size)
            timing = ["--run-time", "minutes"] * number
            rows = cli("evaluate", saved, *timing, "--json").json["rows"]
            assert rows[1 if number else 2]["order"] == moved
            find("nav button").click()
            find("#close").click()
            assert name in find("#recent").text
    finally:
        profile = firefox.instance.profile
        firefox.cleanup()
        profile.cleanup()
