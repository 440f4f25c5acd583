"""The choice among frames: their offers, their estimated prices and the shortlist."""
