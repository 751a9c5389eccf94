"""`python -m rdsa` is the `rdsa` command."""

from rdsa.cli import main

if __name__ == "__main__":
    main()
