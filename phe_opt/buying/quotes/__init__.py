"""Judging a vendor's quote, which gives no geometry."""
