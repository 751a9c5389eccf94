"""`python -m rdsa.reproduce` is `rdsa reproduce`."""

import sys

from rdsa.cli import main

if __name__ == "__main__":
    main(["reproduce", *sys.argv[1:]])
