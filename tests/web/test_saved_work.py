"""Work is kept on disk as it changes, and comes back from there."""

import json
import os
from pathlib import Path

import pytest

from rdsa.web import workspaces

ORDERS = "order,model,qty\nW1,A,4\nW2,B,3\nW3,C,2\n"
BOOK = "order,product,minutes,due\n" + "".join(
    f"P{n},{'XYZ'[n % 3]},{50 + 10 * n},{8 + n}:00\n" for n in range(1, 8)
)


@pytest.fixture
def from_disk(server, new_tab, monkeypatch):
    """Let a tab's work leave memory, and open it again."""

    def reopened(tab):
        with monkeypatch.context() as patch:
            patch.setattr(workspaces, "IDLE_SECONDS", -1)
            server._spaces.release_idle()
        assert tab.id not in server._spaces._held
        return new_tab(tab.id, False)

    return reopened


@pytest.fixture
def book(tab):
    tab.upload("orders", "book.csv", BOOK)
    tab.set(start="06:00", due="due", lines=["L1", "L2"], changeover_unit="15 min")
    tab.plan()
    return tab


def bars(tab):
    lines = tab.view["plan"]["lines"]
    return {bar[1]: (line["name"], *bar[6:]) for line in lines for bar in line["bars"]}


def test_a_replan_comes_back_with_its_changes_and_what_is_frozen(tab, from_disk):
    tab.upload("orders", "orders.csv", ORDERS)
    tab.plan()
    tab.act("freeze", count=2)
    tab.upload("changed", "later.csv", f"{ORDERS}W4,A,1\n")
    tab.plan()
    tab.act("move", first=4, length=1, to=9)
    plan, again = tab.act("freeze", count=3)["plan"], from_disk(tab)
    for key in ("orders", "frozen", "changes", "measures", "command"):
        assert again.view["plan"][key] == plan[key]
    assert again.plan()["orders"] == plan["orders"]


def test_pinned_and_frozen_orders_keep_their_times_through_a_replan_and_on_disk(book, from_disk):
    before = bars(book)
    last = max(before, key=lambda name: before[name][1])
    book.act("pin", order=last)
    book.act("freeze-until", time="06:30")
    kept = {name: bar for name, bar in before.items() if name == last or bar[1] == 0}
    assert "pinned" in book.act("move-order", 400, order=last, line="L1", to=2)["error"]
    other = next(name for name in before if name not in kept)
    assert (
        "frozen until 06:30" in book.act("move-order", 400, order=other, line="L1", to=1)["error"]
    )
    book = from_disk(book)
    book.upload("changed", "later.csv", f"{BOOK}RUSH,X,200,8:00\n")
    assert "RUSH: added" in str(book.plan()["changes"])
    assert kept.items() <= bars(book).items()
    assert bars(from_disk(book)) == bars(book)
    book.act("pin", order=last)
    plan = book.act("freeze-until", time="")["plan"]
    assert (plan["pinned"], plan["frozen"]) == ([], 0)
    book.act("move-order", order="RUSH", line="L2", to=1)
    assert bars(book)["RUSH"][:2] == ("L2", 0)


def test_a_book_without_a_date_is_frozen_past_midnight(tab):
    tab.upload("orders", "book.csv", "order,product,hours\nP1,X,20\nP2,Y,20\nP3,X,20\n")
    tab.plan()
    end = tab.send("GET", f"cells/{tab.view['plan']['lines'][0]['bars'][1][0]}")["end"]
    assert tab.act("freeze-until", time=end)["plan"]["frozen"] == 40 * 3600
    assert tab.first_plan("replan")["frozen"] == 40 * 3600


def test_work_is_private_listed_by_its_file_and_can_be_deleted(tab, new_tab):
    tab.upload("orders", "first.csv", ORDERS)
    tab.plan()
    first = tab.id
    tab.upload("orders", "second.csv", ORDERS)
    start = new_tab()
    listed = {(each["name"], each["state"]) for each in start.view["recent"]}
    assert listed == {("first.csv", "planned"), ("second.csv", "no plan yet")}
    saved = [Path("user-data"), *Path("user-data").rglob("*")]
    assert os.name == "nt" or [path for path in saved if path.stat().st_mode & 0o077] == []
    assert [each["name"] for each in start.act("delete", id=first)["recent"]] == ["second.csv"]
    assert not Path("user-data/work", first).exists()


@pytest.mark.parametrize(
    ("change", "said"), [({"version": 2}, "newer"), ({"inputs": 1}, "damaged")]
)
def test_work_that_cannot_be_read_says_so_and_stays(tab, from_disk, change, said):
    tab.upload("orders", "orders.csv", ORDERS)
    index = Path("user-data/work", tab.id, "work.json")
    index.write_text(json.dumps(json.loads(index.read_text("utf-8")) | change))
    assert said in from_disk(tab).view["error"]
    assert index.exists()


def test_work_that_cannot_be_saved_says_so_and_goes_on(tab):
    Path("user-data/work").touch()
    assert "Cannot write" in tab.upload("orders", "orders.csv", ORDERS)["unsaved"]
    assert len(tab.plan()["orders"]) == 9
