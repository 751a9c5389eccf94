"""The writers of an order book's plans."""
