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

SIZES = (1_260, 12_000)
COLOURS, MOVES = 13, 15
# Each option's ratio, as at most so many in any so many.
RATIOS = [(2, 3), (1, 15), (2, 3), (1, 6), (1, 5), (1, 10), (1, 3), (1, 6), (1, 3), (1, 6), (1, 8)]

# Milliseconds from the key that moves a unit until the frame with its new figures has been drawn.
TIMED_MOVE = """async () => {
  const status = document.querySelector("footer .status");
  const [before, started] = [status.textContent, performance.now()];
  const key = new KeyboardEvent("keydown", { key: "ArrowDown", shiftKey: true });
  document.getElementById("board").dispatchEvent(key);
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


def measure(page: Page, cars: int) -> tuple[float, float]:
    """Return the seconds until the first plan is on screen, and the median for a move."""
    files = [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        for name, text in made_up_day(cars).items()
    ]
    page.set_input_files("#file-orders", files)
    page.wait_for_selector("#step-choose")
    started = time.perf_counter()
    page.wait_for_function("() => document.getElementById('figures')")
    first = time.perf_counter() - started
    page.click("#next")
    page.click("#unit-5")
    page.wait_for_selector("main[aria-busy=false]")
    return first, statistics.median(page.evaluate(TIMED_MOVE) for _ in range(MOVES)) / 1000


def main() -> None:
    """Print both times for each size."""
    saved = tempfile.TemporaryDirectory()
    server = Server(0, folder=Path(saved.name))
    threading.Thread(target=server.run, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for cars in SIZES:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(server.address)
            first, move = measure(page, cars)
            print(f"{cars:>6,} cars: first plan {first:.2f} s, a move {move:.2f} s")
    server.close()


if __name__ == "__main__":
    main()
