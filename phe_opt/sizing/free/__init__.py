"""Free values and linked duties in a design."""
