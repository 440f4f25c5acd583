"""Properties of liquids and of steam."""
