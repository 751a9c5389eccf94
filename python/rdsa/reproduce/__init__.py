"""The paper, done again. This is a command, ``python -m rdsa.reproduce``, and no public API."""
