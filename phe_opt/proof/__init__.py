"""A lower bound on the area that no whole pack can beat, by branch and bound. docs/proof.md has the method."""
