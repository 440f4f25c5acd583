"""Two liquids, while a deposit grows between two cleanings."""
