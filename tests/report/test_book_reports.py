"""What the workbook, the report and the terminal show of an order book."""

import re
from html import unescape
from pathlib import Path

import openpyxl
import pytest

ORDERS = """order,colour,hours,due,line
<b>1</b>,Red,3,2025-04-04 09:00,Orders
=1+1,Blue,8,2025-04-04,Orders
[red]3,Red,2,,a:b
"""
COMMAND = (
    "schedule table.csv --run-time hours --due due --lines line --changeover-by colour=1h "
    "--start '2025-04-04 06:00' --shifts 'Mon-Fri 06:00-14:00' --breaks 12:00-13:00"
)


@pytest.fixture
def shown(cli, save):
    save(ORDERS)
    return cli(COMMAND, "-o", "plan.html", "-o", "plan.xlsx").out


def test_the_terminal_leads_with_a_planners_figures(shown):
    words = " ".join(shown.split())
    assert re.search(
        "Late orders 1 1 .*Changeover time 1 h 1 h .*Finishes at Mon 7 Apr 11:00", words
    )
    assert "=1+1 Orders Fri 4 Apr 24:00 Mon 7 Apr 11:00 2 days 11 h" in words
    assert "[red]3" in words


def test_slack_is_the_difference_of_the_times_that_are_shown(cli, save):
    save("order,run (s),due\nA,3640,08:00\nB,7200,08:30\n")
    command = "schedule table.csv --run-time 'run (s)' --due due --start 06:00 --frozen A,B"
    words = " ".join(cli(command).out.split())
    assert "06:00 07:00 A 08:00 1 h " in words
    assert "07:00 09:00 B 08:30 LATE 30 min" in words


def test_the_workbook_has_a_sheet_for_each_line_and_keeps_text_as_text(shown):
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Orders", "Line a b", "Line Orders"]
    assert list(book["Line Orders"].values)[4][:9] == (
        *("2", "1 h at 09:00", "Fri 4 Apr 10:00", "Mon 11:00", "=1+1", "Blue"),
        *("Fri 4 Apr 24:00", "LATE 2 days 11 h", None),
    )
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_the_chart_draws_each_hour_of_work_once_and_none_in_a_stop(shown):
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<b>1</b>" not in page
    assert "<b>1</b>" in unescape(page)
    bar = r'class="(order|changeover|late|stop)" x="([\d.]+)" y="([\d.]+)" width="([\d.]+)"'
    # The chart runs from 06:00 to 14:00, and leaves the weekend out.
    friday, monday = (
        [
            (kind, 6 + float(x) / 112.5, float(width) / 112.5)
            for kind, x, y, width in re.findall(bar, band)
            if float(y) >= 38
        ]
        for band in page.split("<svg")[1:]
    )
    assert friday == [
        *[("stop", 12, 1), ("order", 6, 3), ("changeover", 9, 1)],
        *[("order", 10, 2), ("late", 10, 2), ("order", 13, 1), ("late", 13, 1)],
    ]
    assert monday == [("stop", 12, 1), ("order", 6, 5), ("late", 6, 5)]
