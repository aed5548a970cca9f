"""The way back from hardware: what a vendor returned, as portfolios."""
