"""When the line works, and when each unit is built."""
