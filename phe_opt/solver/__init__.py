"""IPOPT in process or as an executable, and searches that know nothing of heat."""
