"""What the app runs: `rdsa serve`, with the app's arguments."""

import os
import sys

from rdsa.cli import main

# PyInstaller points this at the app's libraries, on which the user's browser might not start.
if (before := os.environ.pop("LD_LIBRARY_PATH_ORIG", None)) is not None:
    os.environ["LD_LIBRARY_PATH"] = before
elif sys.platform == "linux":
    os.environ.pop("LD_LIBRARY_PATH", None)

try:
    main(["serve", *sys.argv[1:]])
except SystemExit as ending:
    # After a double click, Windows would close the window before its message could be read.
    if ending.code and os.name == "nt" and len(sys.argv) == 1 and sys.stdin.isatty():
        input("Press Enter to close this window.")
    raise
