"""Results for people to look at: terminal output, plots and HTML."""
