"""Cells to tables, and a table of any layout to a series for each asset, or to a matrix."""
