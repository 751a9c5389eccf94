"""Reading and writing users' tables."""

from rdsa.planning.inputs.plans import read_plan
from rdsa.report.writing import write_plan
from rdsa.tables.cells import Notice
from rdsa.tables.kinds.changeovers import read_changeovers
from rdsa.tables.kinds.orders import Orders, read_demand, read_orders
from rdsa.tables.kinds.parts import read_parts
from rdsa.tables.reader import read_table
from rdsa.tables.table import Table

__all__ = [
    "Notice",
    "Orders",
    "Table",
    "read_changeovers",
    "read_demand",
    "read_orders",
    "read_parts",
    "read_plan",
    "read_table",
    "write_plan",
]
