"""Compiled circuits as files, one module for each format."""
