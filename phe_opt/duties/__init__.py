"""The kinds of duty, each in a folder of its own, and the one choice among them."""
