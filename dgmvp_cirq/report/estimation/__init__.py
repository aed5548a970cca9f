"""Resource estimates: the sweep, one row's figures, and their tables."""
