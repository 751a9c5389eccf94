"""How soon the planner's page answers, as Chromium shows it.

Run `python -m benchmarks.browser`. It needs the dev extra, and chromium on the PATH.
"""

import random
import shutil
import statistics
import tempfile
import threading
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from rdsa.web.server import Server

SIZES, ORDERS = (1_260, 12_000), 1_000
COLOURS, MOVES = 13, 15
# Each option's ratio, as at most so many in any so many.
RATIOS = [(2, 3), (1, 15), (2, 3), (1, 6), (1, 5), (1, 10), (1, 3), (1, 6), (1, 3), (1, 6), (1, 8)]

# Milliseconds from the key that moves a unit until the frame with its new figures has been drawn.
TIMED_MOVE = """async ([board, arrow]) => {
  const status = document.querySelector("footer .status");
  const [before, started] = [status.textContent, performance.now()];
  const key = new KeyboardEvent("keydown", { key: arrow, shiftKey: true });
  document.getElementById(board).dispatchEvent(key);
  while (status.textContent === before) await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return performance.now() - started;
}"""


def made_up_day(cars: int) -> dict[str, str]:
    """Return the text of an order list and of its line file, by their names."""
    draw = random.Random(cars)
    options = [f"option{number}" for number in range(len(RATIOS))]
    kinds = [[int(draw.random() < 0.7 * n / p) for n, p in RATIOS] for _ in range(60)]
    rows = [[f"W{car}", f"C{draw.randrange(COLOURS)}", *draw.choice(kinds)] for car in range(cars)]
    rules = [f"{name}={n}/{p}@high" for name, (n, p) in zip(options, RATIOS, strict=True)]
    return {
        "line.toml": f"version = 1\nmodel = 'colour'\nsetup_by = 'colour'\nmax_run = 10\n"
        f"takt = 60\nspacing = {rules}",
        "orders.csv": "\n".join(
            ",".join(map(str, r)) for r in [["order", "colour", *options], *rows]
        ),
    }


def made_up_book(orders: int) -> dict[str, str]:
    """The same for an order book on ten lines."""
    draw = random.Random(orders)
    rows = [
        f"W{n},C{draw.randrange(COLOURS)},{draw.randint(20, 120)},2027-03-{draw.randint(2, 14):02}"
        for n in range(orders)
    ]
    return {
        "line.toml": "version = 1\nmodel = 'colour'\nrun_time = 'run (min)'\ndue = 'due'\n"
        f"lines = {[f'L{n}' for n in range(10)]}\nchangeover_unit = '20min'\n"
        "start = '2027-03-01 06:00'\nshifts = 'Mon-Fri 06:00-22:00'",
        "orders.csv": "\n".join(["order,colour,run (min),due", *rows]),
    }


def measure(page: Page, texts: dict[str, str], pick: str, keys: list[str]) -> tuple[float, float]:
    """Return the seconds until the first plan is on screen, and the median for a move."""
    files = [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        for name, text in texts.items()
    ]
    page.set_input_files("#file-orders", files)
    # The page has the planner check a saved date before it plans.
    for step in (
        ("#step-orders:has(#tally)", "#step-rules") if "start =" in texts["line.toml"] else ()
    ):
        page.wait_for_selector(f"{step}[aria-busy=false]")
        page.click("#next")
    page.wait_for_selector("#step-choose")
    started = time.perf_counter()
    page.wait_for_function("() => document.getElementById('figures')")
    first = time.perf_counter() - started
    page.click("#next")
    page.click(pick)
    page.wait_for_selector("main[aria-busy=false]")
    return first, statistics.median(page.evaluate(TIMED_MOVE, keys) for _ in range(MOVES)) / 1000


def main() -> None:
    """Print both times for each size."""
    cases = {f"{n:,} cars": (made_up_day(n), "#unit-5", ["board", "ArrowDown"]) for n in SIZES}
    cases[f"{ORDERS:,} orders"] = (made_up_book(ORDERS), ".bar >> nth=0", ["gantt", "ArrowRight"])
    saved = tempfile.TemporaryDirectory()
    server = Server(0, folder=Path(saved.name))
    threading.Thread(target=server.run, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, case in cases.items():
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(server.address)
            first, move = measure(page, *case)
            print(f"{name:>12}: first plan {first:.2f} s, a move {move:.2f} s")
    server.close()


if __name__ == "__main__":
    main()
