"""`rdsa serve`."""

import os
import threading
import webbrowser
from contextlib import suppress
from typing import Annotated

from rdsa.base.errors import InputError
from rdsa.cli.options import option
from rdsa.planning.line_file import read_line


def command(
    port: Annotated[
        int | None, option("Page", "N", "0 takes a free one. Default 8737, if that is free.")
    ] = None,
    no_browser: Annotated[
        bool, option("Page", None, "Only print the address.", "--no-browser")
    ] = False,
    line: Annotated[str | None, option("Page", "FILE", "Begin with these saved settings.")] = None,
) -> None:
    """Open the planner's page: drop in a spreadsheet, and choose a plan by eye."""
    from rdsa.web.server import Server, running_address

    if line is None and (address := running_address(port)):
        print(f"rdsa is running already. The planner's page is at {address}", flush=True)
        if not no_browser:
            _open(address)
        return
    server = Server(
        port, None if line is None else read_line(line), line and os.path.basename(line)
    )
    print(f"The planner's page is at {server.address}")
    print(
        "Keep this window open while you use it. Quit on the page, or Ctrl-C, ends it.", flush=True
    )
    if not no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=_open, args=[server.address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.run()


def _open(address: str) -> None:
    from rdsa.web.server import opener

    try:
        webbrowser.open(opener(address))
    except InputError as error:
        print(f"Open that address in your browser, since rdsa {error}.", flush=True)
