"""Devices and compiled circuits as facts and pictures."""
