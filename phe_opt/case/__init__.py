"""The case, which is all that the user states: its schema, its files, its checks and the plate catalogue."""
