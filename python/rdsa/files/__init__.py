"""Reading and writing users' tables."""

from rdsa.files.reader import read_table
from rdsa.files.table import Table

__all__ = ["Table", "read_table"]
