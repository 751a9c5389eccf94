"""The rows of a table that only add up other rows."""
