"""A lower bound on the area that no whole pack can beat, by branch and bound. docs/proof.md says what it covers.

1. Intervals go through the rating's own functions and requirements. None is assumed monotonic. A limit that cannot
   take intervals is left out, which only lowers the bound.
2. Each interval has a range, and a plane that it stays within a known error of (`affine`, `intervals`).
3. Wall temperatures start anywhere between the two streams, and the wall's heat balance narrows them (`wall`).
4. The planes make a small linear programme for each box. The bound is worked out from its multipliers, and is true
   for any that are not negative (`simplex`, `bounding`).
5. A box that is not dropped is shrunk, its ends are moved in to whole packs and standard sheets, and it is halved
   across the axis that causes most of its error (`search`).

Every step is widened outward by 1e-13 of the numbers that went into it. That is 900 times the rounding of one
operation, and NumPy's elementary functions are taken to be good to a few. An overflow or an undefined value gives an
unbounded interval, so no box is dropped because of it. A pack that misses a limit by 0.001 %, or balanced drops by
0.005 %, counts as keeping it, which covers the rating's own tolerances. The datasheet rounds the bound down.
"""
