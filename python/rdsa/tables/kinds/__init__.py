"""The kinds of table: orders, changeovers, parts, spacing rules and stops."""
