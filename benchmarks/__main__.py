"""Measure rdsa beside its peers, and rewrite the tables and the plot of docs/benchmarks.md."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from time import perf_counter

from benchmarks import (
    books,
    changeovers,
    day,
    machine,
    mixed,
    proofs,
    quality,
    real_lines,
    reference,
    size,
    spacing,
    speed,
    stations,
    tours,
)
from benchmarks.page import ROOT, Page, Setting
from rdsa import _core
from rdsa.base.atomic import atomic_write

PAGE = ROOT / "docs" / "benchmarks.md"
PARTS: dict[str, Callable[[Setting], str]] = {
    **books.PARTS,
    "moves": speed.moves,
    "floor": speed.floor,
    "proofs": proofs.against_cpsat,
    "day": day.measure,
    "threads": speed.threads,
    "scaling": size.scaling,
    "startup": speed.startup,
    "paper": proofs.paper,
    "plants": quality.measure,
    "limits": size.limits,
    "changeovers": changeovers.measure,
    "forbidden": changeovers.forbidden,
    "mixed": mixed.measure,
    "seeds": mixed.across_seeds,
    "mixed-cpsat": mixed.against_cpsat,
    "slack": mixed.slack,
    "tours": tours.measure,
    "circuit": tours.against_cpsat,
    "lines": real_lines.measure,
    "levelled": real_lines.levelled,
    "roadef": spacing.roadef,
    "csplib": spacing.csplib,
    "kernel": spacing.kernel,
    "rules": spacing.against_cpsat,
    "overload": partial(stations.totals, None),
    "overload-longer": partial(stations.totals, 10),
    "overload-cpsat": stations.against_cpsat,
    "overload-kernel": stations.kernel,
    "overload-size": stations.plant,
}
NEED_REFERENCE_DATA = {
    *books.NEED_REFERENCE_DATA,
    "tours",
    "circuit",
    "lines",
    "levelled",
    "roadef",
    "csplib",
    "kernel",
    "rules",
    "overload",
    "overload-longer",
    "overload-cpsat",
    "overload-kernel",
}


def part_names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if unknown := [name for name in names if name not in PARTS]:
        raise argparse.ArgumentTypeError(f"no part {unknown[0]!r} among {', '.join(PARTS)}")
    return names


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--only", type=part_names, metavar="PART,...", help=f"some of {', '.join(PARTS)}"
    )
    parser.add_argument(
        "--quick", action="store_true", help="a smoke test: small cases, and docs/ is left alone"
    )
    parser.add_argument(
        "--sample", type=int, metavar="N", help="N instances, in the parts that say how many"
    )
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="for the order books")
    options = parser.parse_args()
    if _core.BUILD_PROFILE != "release":
        parser.error("rdsa is a debug build. Build it again with `maturin develop --release`")
    if sys.platform != "linux":
        parser.error("the benchmarks read the processor and peak memory from Linux's /proc")
    page, hardware = Page(PAGE.read_text(encoding="utf-8")), machine.description()
    if options.only and not options.quick and page["machine"] not in ("", hardware):
        parser.error("the page was measured on other hardware or versions, so run every part")
    page["machine"] = hardware
    images = Path(mkdtemp(prefix="rdsa-benchmarks-")) if options.quick else PAGE.parent / "images"
    print(hardware)
    began = perf_counter()
    for name in options.only or PARTS:
        print(f"\n## {name}\n", flush=True)
        if name in NEED_REFERENCE_DATA and not reference.is_there():
            print(f"Left as it is: {reference.VARIABLE} is not set.")
            continue
        started = perf_counter()
        page[name] = PARTS[name](Setting(options.quick, images, options.sample, options.seeds))
        page[name] += f"\n\n*Measured with rdsa {_core.VERSION}.*"
        print(page[name], f"{name} took {perf_counter() - started:.0f} s", sep="\n\n", flush=True)
        with atomic_write(images / PAGE.name if options.quick else PAGE) as temporary:
            temporary.write_text(page.text, encoding="utf-8")
    written = images if options.quick else PAGE
    print(f"\nAll took {perf_counter() - began:.0f} s. The results are in {written}")


if __name__ == "__main__":
    main()
