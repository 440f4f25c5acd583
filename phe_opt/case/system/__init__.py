"""Duties whose streams are linked, or whose temperatures and flows are left to the design."""
