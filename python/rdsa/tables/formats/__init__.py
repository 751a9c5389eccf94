"""A module for each kind of file. Each turns bytes into a Grid."""
