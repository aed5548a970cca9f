"""Bytes to cells, and a cell to a number, a date or a known word."""
