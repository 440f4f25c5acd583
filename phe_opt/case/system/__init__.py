"""Systems, which are cases whose duties are linked or whose temperatures and flows are left to the design."""
