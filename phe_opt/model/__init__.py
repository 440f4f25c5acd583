"""Pyomo blocks built from the physics."""
