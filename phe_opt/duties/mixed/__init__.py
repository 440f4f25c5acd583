"""Two liquids on a pack of two kinds of channel."""
