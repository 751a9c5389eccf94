"""The kinds of table: orders, changeovers, parts and spacing rules."""
