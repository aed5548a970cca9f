"""The fast kernel for circuits that repeat one pair mixer around a ring of assets."""
