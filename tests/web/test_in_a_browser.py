"""The page as a planner uses it, in Chromium."""

import pytest
from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=document.title='ran'>"


@pytest.fixture
def page(planner, server):
    planner.open(server.address)
    return planner


def test_a_table_is_corrected_and_its_rules_are_kept_for_the_next_day(page, save):
    header = ["order", "body", "colour", "roof", "status"]
    rows = [
        [f"W{n}", "Van" if n % 3 else "Car", ("Red", "Blue", "Black")[n // 2 % 3], int(n % 5 == 0)]
        for n in range(1, 15)
    ]
    today = [header, *([*row, "held" if row[0] == "W2" else "open"] for row in rows)]
    page.drop(save({"Monday": today[:4], "Tuesday": today}, "week.xlsx"))
    page.tab.get_by_role("button", name="Tuesday").click()
    page.pick("model", "colour")
    page.click("#add-where")
    page.select("#where-0-column", "status")
    page.select("#where-0-value", "open")
    page.shows("#tally", "13 units")
    page.shows("tr.left-out", "W2")

    page.click("#next")
    page.pick("setup_by", "colour")
    page.enter("#max_run", "three")
    page.shows("#field-max_run .error", "not a number")
    page.enter("#max_run", "3")
    page.click("#spread summary", "#add-spacing")
    page.select("#spacing-0-option", "roof")
    page.enter("#takt", "5 min")
    page.tab.fill("#start", "06:00")
    page.tab.reload()
    expect(page.tab.locator("#start")).to_have_value("06:00")

    page.click("#next")
    page.planned()
    page.click(".point >> nth=0")
    page.planned()
    fewest = int(page.figure("setups"))
    page.press("ArrowRight")
    page.planned()
    assert int(page.figure("setups")) > fewest

    page.click("#next")
    first = page.tiles()
    roofs = [first.index(order) + 1 for order in ("W5", "W10")]
    page.shows(f"#unit-{roofs[0]} .options", "roof")
    page.click("#unit-1")
    page.press("r")
    run = page.tab.locator(".tile[aria-selected=true]").count()
    page.press("Shift+End")
    assert page.tiles() == [*first[run:], *first[:run]]
    page.press("Control+z")
    page.click(f"#unit-{max(roofs)}")
    page.enter("#position-to", str(min(roofs) + 1), "Enter")
    page.shows("#findings", "roof")
    page.click("#undo", "#next")
    page.download("#save-line")
    page.shows("#saved", "Saved")

    setups = page.figure("setups")
    page.open(page.tab.url.partition("#")[0])
    page.shows("#loaded", "settings")
    page.drop("week.xlsx")
    page.planned()
    assert page.figure("setups") == setups


def test_a_folder_and_a_late_day_get_their_own_words(page, save):
    page.tab.evaluate("""() => {
        const folder = new File([], "May");
        folder.arrayBuffer = () => Promise.reject(new DOMException("", "NotFoundError"));
        dispatchEvent(Object.assign(new Event("drop"), { dataTransfer: { files: [folder] } }));
    }""")
    page.shows(".error", "If it is a folder")
    page.drop(save("order,model,qty,due\nW1,A,6,4\nW2,B,3,9\n"))
    page.click("#next", "#due-times summary")
    page.select("#due", "due")
    page.click("#next")
    page.shows("#late-orders", "W1")
    page.picture("late")
    page.click("#anyway")
    page.planned()
    assert page.figure("late") == "1"


def test_users_text_stays_text_and_a_duplicated_tab_disturbs_nothing(page):
    rows = "".join(f"{HOSTILE}{n},{HOSTILE}{n % 2}\n" for n in range(6))
    data = {"name": f"{HOSTILE}.csv", "mimeType": "text/csv"}
    tab = page.tab
    tab.set_input_files("#file-orders", data | {"buffer": f"order,model\n{rows}".encode()})
    tab.set_viewport_size({"width": 768, "height": 1024})
    for step in ("orders", "rules", "choose", "adjust", "download"):
        page.shows(f"#app:has(#step-{step})", HOSTILE)
        if step == "choose":
            page.planned()
        assert tab.locator("#app img").count() == 1
        assert tab.evaluate("document.documentElement.scrollWidth") <= 768
        if step != "download":
            page.click("#next")
    tab.go_back()
    before = page.tiles()
    with tab.expect_popup() as opened:
        tab.evaluate("open(location.href) && null")  # Like "Duplicate", this copies the storage.
    page.tab = opened.value
    page.click("#unit-1")
    assert page.tiles() == before
    page.press("Shift+End")
    assert page.tiles() != before
    page.tab = tab
    tab.reload()
    assert page.tiles() == before


def test_a_long_plan_can_be_stopped_and_only_the_units_in_view_are_drawn(page, save):
    page.drop(save("model,qty\n" + "".join(f"M{n},{105 + 10 * n}\n" for n in range(40))))
    page.tab.get_by_role("button", name="Plan", exact=True).click()
    page.shows("#step-choose #figures", "Setups")
    page.click("#stop", "#next", "#unit-3")
    page.press("Shift+End")
    expect(page.tab.locator("#unit-12000")).to_be_in_viewport(timeout=60_000)
    assert page.tab.locator(".tile").count() < 300


def test_stations_are_loaded_and_the_saved_settings_score_the_plan_alike(page, cli):
    page.drop("examples/day.csv")
    page.click("#next", "#spread summary")
    page.load("#file-stations", "examples/stations.csv")
    page.shows("#step-rules .error", "akt")
    page.enter("#takt", "90 s")
    page.picture("stations-rules")
    page.click("#next")
    page.planned(":has(#figure-overload .better)")
    page.picture("stations-choose")
    page.click("#next")
    page.shows("#step-adjust", "needs a helper: Rear doors")
    page.picture("stations-adjust")
    page.click("#next")
    plan, line = map(page.download, ("#download-plan-xlsx", "#save-line"))
    overload = cli("evaluate", plan, "examples/day.csv", "--line", line, "--json").json["overload"]
    assert page.figure("overload") == f"{sum(overload.values()):,} s"
    # Each of the 12 vans takes 124 s at a station of 120 s.
    assert overload["Rear doors"] >= 12 * 4
