"""Exact savings on the routed gates: merging those on one pair, and overlapping the rest."""
