"""One module a verb. Each takes a case and returns a typed result."""
