"""Order books: whole orders with their own run times, on one line or several."""
