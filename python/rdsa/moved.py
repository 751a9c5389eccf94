"""Modules that have moved. A pickle names each class by its module, so the old names still open."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the modules that now hold its classes. All are under rdsa.
MOVED: dict[str, tuple[str, ...]] = {
    # From 0.1
    "annealer": ("solvers.annealer",),
    "errors": ("base.errors", "solvers.run"),
    "files.cells": ("tables.cells",),
    "files.orders": ("tables.kinds.orders",),
    "files.table": ("tables.table",),
    "problem": ("model.problem",),
    "results": ("model.results", "solvers.run"),
    # From 0.2
    "planning.clock": ("planning.times.clock",),
    "planning.deadlines": ("planning.inputs.deadlines",),
    "planning.line": ("planning.settings.line",),
    "planning.variants": ("planning.released",),
    "tables.changeovers": ("tables.kinds.changeovers",),
    "tables.orders": ("tables.kinds.orders",),
    "tables.spacing": ("tables.kinds.spacing",),
}


class _Finder:
    """Makes a stand-in for an old module. Python asks it only when it finds no such file."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith("rdsa.") and name.removeprefix("rdsa.") in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(MOVED[module.__name__.removeprefix("rdsa.")]):
            names = vars(import_module(f"rdsa.{home}"))
            vars(module).update({name: x for name, x in names.items() if not name.startswith("__")})


def install() -> None:
    """Let the old modules be imported."""
    sys.meta_path.append(_Finder())
