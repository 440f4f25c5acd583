"""Fits of a plate's law to datasheets and test runs, and of a deposit's growth law to a plant's log."""
