"""A line's settings, as they are typed and saved."""
