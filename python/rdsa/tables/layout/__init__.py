"""Where a table is among a file's cells: its header, its rows and its labels."""
