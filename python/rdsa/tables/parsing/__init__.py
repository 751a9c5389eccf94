"""One cell's text as a number, a date, a time or a duration."""
