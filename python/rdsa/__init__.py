"""Sequence a mixed-model production line: level usage with few setups."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from rdsa import moved, problems
from rdsa._core import VERSION as __version__
from rdsa.base.errors import InputError, NoPlanError
from rdsa.model.book.order_book import OrderBook
from rdsa.model.book.results import BookFrontier, BookPlan, BookScore, Slot
from rdsa.model.book.work_order import WorkOrder
from rdsa.model.orders import Order, Pace
from rdsa.model.problem import Problem
from rdsa.model.results import (
    Aim,
    Excess,
    Frontier,
    Overload,
    Plan,
    Progress,
    Score,
    Stretch,
    Violation,
)
from rdsa.model.rules.spacing import Spacing
from rdsa.model.workloads import Station
from rdsa.solvers.annealer import Annealer
from rdsa.solvers.annealing import anneal, anneal_many
from rdsa.solvers.frontier import frontier
from rdsa.solvers.run import Interrupted, Run, Step
from rdsa.solvers.solver import solve

__all__ = [
    "Aim",
    "Annealer",
    "BookFrontier",
    "BookPlan",
    "BookScore",
    "Excess",
    "Frontier",
    "InputError",
    "Interrupted",
    "NoPlanError",
    "Order",
    "OrderBook",
    "Orders",
    "Overload",
    "Pace",
    "Plan",
    "Problem",
    "Progress",
    "Run",
    "Score",
    "Slot",
    "Spacing",
    "Station",
    "Step",
    "Stretch",
    "Violation",
    "WorkOrder",
    "__version__",
    "anneal",
    "anneal_many",
    "files",
    "frontier",
    "planning",
    "problems",
    "solve",
    "taguchi",
    "tune",
]

moved.install()

if TYPE_CHECKING:
    from rdsa import files, planning, taguchi
    from rdsa.tables.kinds.orders import Orders
    from rdsa.tuning import tune
else:

    def __getattr__(name: str) -> object:
        """Load what needs polars on first use, so that a plain solve starts at once."""
        if name == "tune":
            return import_module("rdsa.tuning").tune
        if name == "Orders":
            return import_module("rdsa.tables.kinds.orders").Orders
        if name in ("files", "planning", "taguchi", "tuning"):
            return import_module(f"rdsa.{name}")
        raise AttributeError(f"module 'rdsa' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(__all__)
