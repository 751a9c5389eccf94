"""Reading and writing users' tables."""

from rdsa.files.cells import Notice
from rdsa.files.matrices import read_changeovers, read_parts
from rdsa.files.orders import read_demand, read_orders
from rdsa.files.plans import read_plan
from rdsa.files.reader import read_table
from rdsa.files.table import Table
from rdsa.files.writing import write_plan

__all__ = [
    "Notice",
    "Table",
    "read_changeovers",
    "read_demand",
    "read_orders",
    "read_parts",
    "read_plan",
    "read_table",
    "write_plan",
]
