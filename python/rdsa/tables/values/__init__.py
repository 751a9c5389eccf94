"""Whole columns as values: quantities, parts, options, times and durations."""
