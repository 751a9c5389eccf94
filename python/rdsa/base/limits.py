"""The largest problem that rdsa accepts."""

MAX_UNITS = 100_000
MAX_MODELS = 2_000
# Parts times units.
MAX_PART_CELLS = 10_000_000
MAX_SPACING_RULES = 64
MAX_STATIONS = 1_000
MAX_WINDOW = 1_000
# A due or an earliest position may lie this far outside the plan.
MAX_POSITION = 1_000_000_000

# An order book.
MAX_ORDERS = 10_000
MAX_LINES = 100
# Of groups with a changeover table.
MAX_GROUPS = 2_000
# Groups squared, times the different tables.
MAX_CHANGEOVER_CELLS = 10_000_000
# On each line.
MAX_STOPS = 10_000
MAX_TIME = 10**12
MAX_CHANGEOVER = 10**9
