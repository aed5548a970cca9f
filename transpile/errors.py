"""The error raised for a circuit, device or option that cannot be used."""


class TranspileError(ValueError):
    """The message names the cause and, where one exists, the remedy."""
