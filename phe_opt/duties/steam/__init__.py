"""Steam against a coolant, as cells along the plate."""
