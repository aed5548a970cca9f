"""Compiled circuits as files, in the formats that no one vendor owns."""
