"""Typed results: plain data whose field names are the JSON keys."""
