"""The workspace, which alone touches the design models, and the numbers that pass in and out of it."""
