"""A planner's order book: whole orders from a file, on the plant's calendar."""
